/**
 * A store that runs your own programs.
 *
 * @module matrix-identity-kit/exec
 */
import type { Store } from '../../lib/contracts/store.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { inCode } from '../wire/store-settings.js';
import type { ExecStoreOptions } from './options.js';
import { storeSetting } from './store.js';

export type {
  ExecDefaults,
  ExecFeature,
  ExecFormat,
  ExecStoreOptions,
  ExecutableOptions,
  TokenName,
} from './options.js';

/**
 * Login, search, lookup and profiles from scripts in any language.
 *
 * @example
 * ```ts
 * execStore({ auth: { command: './login.sh', input: { type: 'plain' } } });
 * ```
 * @throws ConfigError with everything that is wrong with the options.
 */
export function execStore(options: ExecStoreOptions): Store {
  return decodeOptions('execStore', storeSetting(inCode()), options);
}
