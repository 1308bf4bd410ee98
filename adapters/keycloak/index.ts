/**
 * A store for the users of a Keycloak realm.
 *
 * @module matrix-identity-kit/keycloak
 */
import type { Store } from '../../lib/contracts/store.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { inCode } from '../wire/store-settings.js';
import type { KeycloakStoreOptions } from './settings.js';
import { storeSetting } from './store.js';

export type { KeycloakStoreOptions };

/**
 * Search, lookup and profiles through Keycloak's admin API. It checks no password: people log in at Keycloak itself.
 *
 * @example
 * ```ts
 * keycloakStore({ url: 'https://sso.example.org', realm: 'corp', clientId: 'kit', clientSecret });
 * ```
 * @throws ConfigError with everything that is wrong with the options.
 */
export function keycloakStore(options: KeycloakStoreOptions): Store {
  return decodeOptions('keycloakStore', storeSetting(inCode()), options);
}
