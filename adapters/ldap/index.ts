/**
 * A store for LDAP and Active Directory. It needs the package `ldapts`.
 *
 * @module matrix-identity-kit/ldap
 */
import type { Store } from '../../lib/contracts/store.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { inCode } from '../wire/store-settings.js';
import type { LdapStoreOptions } from './options.js';
import { storeSetting } from './store.js';

export type { LdapStoreOptions };

/**
 * Login, search, lookup and profiles from a directory. It is indexed by default.
 *
 * @example
 * ```ts
 * ldapStore({
 *   connection: { host: 'ldaps://ldap.example.org', baseDn: 'ou=people,dc=example,dc=org' },
 *   attribute: { uid: { value: 'uid' }, name: 'cn' },
 * });
 * ```
 * @throws ConfigError with everything that is wrong with the options, or if `ldapts` is not installed.
 */
export function ldapStore(options: LdapStoreOptions): Store {
  return decodeOptions('ldapStore', storeSetting(inCode()), options);
}
