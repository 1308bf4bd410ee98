/**
 * A store whose people are written down in its options.
 *
 * @module matrix-identity-kit/memory
 */
import type { Store } from '../../lib/contracts/store.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { inCode } from '../wire/store-settings.js';
import type { MemoryIdentity, MemoryStoreOptions } from './settings.js';
import { storeSetting } from './store.js';

export type { MemoryIdentity, MemoryStoreOptions };

/**
 * Login, search, lookup and profiles for a fixed list of people.
 *
 * @example
 * ```ts
 * memoryStore({ identities: [{ username: 'kim', password: 'secret', displayName: 'Kim Park' }] });
 * ```
 * @throws ConfigError with everything that is wrong with the options.
 */
export function memoryStore(options: MemoryStoreOptions): Store {
  return decodeOptions('memoryStore', storeSetting(inCode()), options);
}
