import { list, section } from '../../lib/settings/section.js';
import { optional, refine, type Setting, withDefault } from '../../lib/settings/setting.js';
import { baseUrl, flag, oneOf, word } from '../../lib/settings/values.js';
import { httpFields, type HttpOptions, type HttpSettings } from '../wire/http-settings.js';
import { type Origin, storeFields, type StoreOptions } from '../wire/store-settings.js';

/** The options of {@link keycloakStore}, and the keys of `keycloak` in a config file. */
export interface KeycloakStoreOptions extends StoreOptions, HttpOptions {
  /** Keycloak's address, without `/realms/…`. */
  readonly url: string;
  readonly realm: string;
  /** A confidential client whose service account has the role `view-users` of `realm-management`. */
  readonly clientId: string;
  readonly clientSecret: string;
  /** The names of user attributes, and what a role is. */
  readonly attribute?: {
    /** Holds the localpart, in place of the user name. Users must not be able to edit it. */
    readonly id?: string;
    /** Hold phone numbers. */
    readonly phone?: string | readonly string[];
    /** Hold more words to be found by, such as a department. */
    readonly keywords?: string | readonly string[];
    /** A role is a group's `name` (the default), or its whole `path`, such as `/staff/radiology`. */
    readonly role?: { readonly type?: 'name' | 'path' };
  };
  /** Also takes an address that Keycloak does not call verified. Whoever can edit theirs can then claim a colleague's invites. */
  readonly trustUnverifiedEmail?: boolean;
}

export interface KeycloakSettings extends Required<StoreOptions>, HttpSettings {
  readonly url: string;
  readonly realm: string;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly attribute: {
    readonly id?: string;
    readonly phone: readonly string[];
    readonly keywords: readonly string[];
    readonly role: { readonly type: 'name' | 'path' };
  };
  readonly trustUnverifiedEmail: boolean;
}

const NEEDED = ['url', 'realm', 'clientId', 'clientSecret'] as const;

export function keycloakSettings(origin: Origin): Setting<KeycloakSettings> {
  const fields = section({
    ...storeFields('keycloak', origin),
    ...httpFields(origin.directory),
    url: withDefault(baseUrl, ''),
    realm: withDefault(word, ''),
    clientId: withDefault(word, ''),
    clientSecret: withDefault(word, ''),
    attribute: section({
      id: optional(word),
      phone: list(word),
      keywords: list(word),
      role: section({ type: withDefault(oneOf('name', 'path'), 'name') }),
    }),
    trustUnverifiedEmail: withDefault(flag, false),
  });
  return refine(fields, (settings, reject) => {
    for (const key of NEEDED) if (settings.enabled && settings[key] === '') reject(key, 'is missing.');
    return settings;
  });
}
