import { list } from '../../lib/settings/section.js';
import { optional, type Reject, type Setting, withDefault } from '../../lib/settings/setting.js';
import { baseUrl, integer, optionalToken, text, textual, word } from '../../lib/settings/values.js';
import { httpFields, type HttpOptions, type HttpSettings } from '../wire/http-settings.js';

/** The options of {@link openSearchIndex}, and the keys that an engine adds to the `index` section. */
export interface OpenSearchOptions extends HttpOptions {
  /** One node, or several to use in turn. */
  readonly url: string | readonly string[];
  /** The alias that the kit creates, and the start of its indexes' names; `matrix-identity-kit` by default. */
  readonly name?: string;
  readonly username?: string;
  readonly password?: string;
  /** Elasticsearch's API key, in its encoded form. */
  readonly apiKey?: string;
  /** 1 by default. */
  readonly shards?: number;
  /** By default one, if there is a second node for it. */
  readonly replicas?: number;
}

export interface EngineSettings extends HttpSettings {
  readonly url: readonly string[];
  readonly name: string;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly apiKey: string | undefined;
  readonly shards: number;
  readonly replicas: number | undefined;
}

// A star or a comma would name other people's indexes too.
const indexName = textual('a name of lower-case letters, digits, - and _', (name) =>
  /^[a-z0-9][a-z0-9_-]{0,199}$/.test(name) ? name : undefined,
);

export function engineFields(directory: string): { [K in keyof EngineSettings]: Setting<EngineSettings[K]> } {
  return {
    ...httpFields(directory),
    url: list(baseUrl),
    name: withDefault(indexName, 'matrix-identity-kit'),
    username: optional(word),
    password: optional(text),
    apiKey: optionalToken,
    shards: withDefault(integer(1, 1024), 1),
    replicas: optional(integer(0)),
  };
}

export function checkEngine({ url, username, password, apiKey }: EngineSettings, reject: Reject): void {
  if (url.length === 0) reject('url', "is missing. Set it to a node's address, such as http://localhost:9200.");
  if (username === undefined && password !== undefined) reject('username', 'is missing, though there is a password.');
  if (username !== undefined && password === undefined) reject('password', 'is missing, though there is a username.');
  if (username !== undefined && apiKey !== undefined) reject('apiKey', 'cannot be used with a username. Keep one.');
}
