import { optional, type Reject, type Setting, withDefault } from '../../lib/settings/setting.js';
import { baseUrl, type Duration, duration, flag, optionalToken } from '../../lib/settings/values.js';
import { httpFields, type HttpOptions, type HttpSettings } from '../wire/http-settings.js';

/** The options of {@link synapse}, and the keys of the `homeserver` section. */
export interface SynapseOptions extends HttpOptions {
  /** Synapse's own address, not the public one: the reverse proxy would send searches back to the kit. */
  readonly url?: string;
  /** Another address for each host name that clients use. A config file gives these in `dns.overwrite`. */
  readonly hosts?: Readonly<Record<string, string>>;
  /** Other servers whose users may use the identity service, each with its federation address. */
  readonly federation?: Readonly<Record<string, string>>;
  /** How long a good access token is remembered; 10 s by default, and 0 for not at all. */
  readonly tokenCache?: Duration;
  /** Mirrors Synapse's accounts into the search index, which makes every one of them findable. */
  readonly indexUsers?: boolean;
  /** A server admin's access token, for `indexUsers` and `accounts`. Invites use it to look into a room. */
  readonly adminToken?: string;
}

export interface SynapseSettings extends HttpSettings {
  readonly url: string | undefined;
  readonly hosts: Readonly<Record<string, string>>;
  readonly federation: Readonly<Record<string, string>>;
  readonly tokenCache: number;
  readonly indexUsers: boolean;
  readonly adminToken: string | undefined;
}

type SharedSettings = Omit<SynapseSettings, 'hosts' | 'federation'>;

export function synapseFields(directory: string): { [K in keyof SharedSettings]: Setting<SharedSettings[K]> } {
  return {
    ...httpFields(directory),
    url: optional(baseUrl),
    tokenCache: withDefault(duration({ zero: true }), 10_000),
    indexUsers: withDefault(flag, false),
    adminToken: optionalToken,
  };
}

/** `prefix` leads from where `reject` stands to these keys. */
export function checkSynapse(
  { url, hosts, indexUsers, adminToken }: SynapseSettings,
  reject: Reject,
  prefix = '',
): void {
  if (url === undefined && Object.keys(hosts).length === 0) {
    reject(`${prefix}url`, "is missing. Set it to Synapse's own address, such as http://localhost:8008.");
  }
  if (indexUsers && adminToken === undefined)
    reject(`${prefix}adminToken`, "is missing. indexUsers needs a server admin's access token.");
}
