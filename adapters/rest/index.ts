/**
 * A store for any web application that answers ma1sd's REST calls.
 *
 * @module matrix-identity-kit/rest
 */
import type { Store } from '../../lib/contracts/store.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { inCode } from '../wire/store-settings.js';
import type { RestStoreOptions } from './settings.js';
import { storeSetting } from './store.js';

export type { HttpOptions } from '../wire/http-settings.js';
export type { TlsOptions } from '../wire/tls-settings.js';
export type { StoreOptions } from '../wire/store-settings.js';
export type { RestStoreOptions };

/**
 * Login, search, lookup and profiles from a web application.
 *
 * @example
 * ```ts
 * restStore({ host: 'https://hr.example.org', headers: { Authorization: `Bearer ${token}` } });
 * ```
 * @throws ConfigError with everything that is wrong with the options.
 */
export function restStore(options: RestStoreOptions): Store {
  return decodeOptions('restStore', storeSetting(inCode()), options);
}
