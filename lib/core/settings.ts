import type { DependencyContainer } from 'tsyringe';
import type { Homeserver } from '../contracts/homeserver.js';
import type { Logger } from '../contracts/logger.js';
import type { StateStore } from '../contracts/state-store.js';
import type { Store } from '../contracts/store.js';
import { type InternalOptions, internalSettings } from '../http/internal-guard.js';
import { isCountry } from '../matrix/phone.js';
import { isServerName } from '../matrix/user-id.js';
import { type IndexOptions, indexSettings } from '../search/settings.js';
import { type LimitOptions, limitSettings } from '../settings/limits.js';
import { list, section } from '../settings/section.js';
import { optional, scalar, type ValuesOf, withDefault } from '../settings/setting.js';
import { flag, integer, part, text, textual, word } from '../settings/values.js';
import { isStore, STORE_SHAPE } from '../stores/capabilities.js';
import { type AuthOptions, authSettings } from './auth-settings.js';
import { type DirectoryOptions, directorySettings } from './directory-settings.js';

/** The options that are no one feature's. */
export interface CoreOptions {
  /** The homeserver's server name: the part of a user ID after the colon. */
  readonly domain: string;
  /** The country of phone numbers that are stored without one, such as `DE`. */
  readonly defaultCountry?: string;
  /** Gives a usable ID to those whose user name Synapse will not register: a number, or one that starts with `_`. */
  readonly escapeReservedNames?: boolean;
  /** In order of precedence. */
  readonly stores?: readonly Store[];
  /** Without it, the client routes are not served. */
  readonly homeserver?: Homeserver;
  /** By default, warnings and errors go to the console. */
  readonly logger?: Logger;
  /** A tsyringe container to take parts from, and to register the services in: see `tokens`. */
  readonly container?: DependencyContainer;
  readonly auth?: AuthOptions;
  readonly directory?: DirectoryOptions;
  readonly index?: IndexOptions;
  /** What the kit must remember. By default it is in memory, and lost when the process ends. */
  readonly state?: StateStore;
  readonly limits?: LimitOptions;
  /** The kit opens no port: `hostname`, `port` and `publicUrl` are for whoever serves it. */
  readonly server?: {
    readonly hostname?: string;
    readonly port?: number;
    readonly publicUrl?: string;
    readonly internal?: InternalOptions;
  };
  /** Logged by `kit.start()`. `loadConfig` puts its own here. */
  readonly warnings?: readonly string[];
}

export const country = textual('a two-letter country code, such as DE', (code) =>
  isCountry(code.toUpperCase()) ? code.toUpperCase() : undefined,
);

export const realmFields = {
  domain: textual("the homeserver's server name, such as example.org", (name) =>
    isServerName(name) ? name : undefined,
  ),
  defaultCountry: optional(country),
  escapeReservedNames: optional(flag),
};

export const serverFields = {
  hostname: withDefault(word, '127.0.0.1'),
  port: withDefault(integer(0, 65_535), 8090),
  publicUrl: optional(word),
  internal: internalSettings,
};

/** The sections that are the same in code and in a config file. */
export const coreSections = { auth: authSettings, directory: directorySettings, limits: limitSettings };

export const coreFields = {
  ...realmFields,
  ...coreSections,
  stores: list(scalar(STORE_SHAPE, (input) => (isStore(input) ? input : undefined))),
  homeserver: optional(
    part<Homeserver>(
      'a Homeserver, such as synapse({ url })',
      'whoami',
      'searchUsers',
      'profileRequest',
      'verifyOpenId',
    ),
  ),
  logger: optional(part<Logger>('a logger with debug, info, warn and error', 'debug', 'info', 'warn', 'error')),
  container: optional(part<DependencyContainer>('a tsyringe container', 'resolve', 'register')),
  index: indexSettings,
  state: optional(part<StateStore>('a StateStore, such as fileState({ path })', 'get', 'set', 'delete')),
  server: section(serverFields),
  warnings: list(text),
};

export type CoreSettings = ValuesOf<typeof coreFields>;
