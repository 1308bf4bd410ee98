import { section } from '../../lib/settings/section.js';
import { optional, refine, type Setting, withDefault } from '../../lib/settings/setting.js';
import { baseUrl, parseHttpUrl, textual } from '../../lib/settings/values.js';
import { httpFields, type HttpOptions, type HttpSettings } from '../wire/http-settings.js';
import { type Origin, storeFields, type StoreOptions } from '../wire/store-settings.js';

/** The options of {@link restStore}, and the keys of the `rest` section. */
export interface RestStoreOptions extends StoreOptions, HttpOptions {
  /** What endpoint paths are appended to. Needed unless every endpoint is a full URL or switched off. */
  readonly host?: string;
  /** The start of the default paths: `/_ma1sd`, or `/_mxisd` for a backend written for mxisd. */
  readonly prefix?: string;
  /** Each is a path, a full URL, or `''` to switch it off. */
  readonly endpoints?: {
    readonly auth?: string;
    readonly directory?: string;
    /** Lists everybody, for the search index. Off by default. */
    readonly list?: string;
    readonly identity?: { readonly single?: string; readonly bulk?: string };
    readonly profile?: { readonly displayName?: string; readonly threepids?: string; readonly roles?: string };
  };
}

const DEFAULT_PATHS = {
  auth: 'auth/login',
  directory: 'directory/user/search',
  'identity.single': 'identity/single',
  'identity.bulk': 'identity/bulk',
  'profile.displayName': 'profile/displayName',
  'profile.threepids': 'profile/threepids',
  'profile.roles': 'profile/roles',
} as const;

export type EndpointName = keyof typeof DEFAULT_PATHS | 'list';

export interface RestSettings extends HttpSettings {
  readonly name: string;
  readonly index: boolean;
  /** The full URL of each endpoint that is switched on. */
  readonly urls: ReadonlyMap<EndpointName, string>;
}

const endpoint = optional(
  textual("a path that starts with /, a full URL, or '' to switch it off", (given) =>
    given === '' || given.startsWith('/') || parseHttpUrl(given) ? given : undefined,
  ),
);

const prefix = textual('a path such as /_mxisd', (given) =>
  /^[\w./~-]*$/.test(given) ? `/${given}/`.replace(/\/+/g, '/').slice(0, -1) : undefined,
);

export function restSettings(origin: Origin): Setting<RestSettings> {
  const fields = section({
    ...storeFields('rest', origin),
    ...httpFields(origin.directory),
    host: optional(baseUrl),
    prefix: withDefault(prefix, '/_ma1sd'),
    endpoints: section({
      auth: endpoint,
      directory: endpoint,
      list: endpoint,
      identity: section({ single: endpoint, bulk: endpoint }),
      profile: section({ displayName: endpoint, threepids: endpoint, roles: endpoint }),
    }),
  });

  return refine(fields, ({ enabled, host, prefix, endpoints, ...rest }, reject): RestSettings => {
    const given: Record<EndpointName, string | undefined> = {
      auth: endpoints.auth,
      directory: endpoints.directory,
      list: endpoints.list,
      'identity.single': endpoints.identity.single,
      'identity.bulk': endpoints.identity.bulk,
      'profile.displayName': endpoints.profile.displayName,
      'profile.threepids': endpoints.profile.threepids,
      'profile.roles': endpoints.profile.roles,
    };
    const urls = new Map<EndpointName, string>();
    const hostless: EndpointName[] = [];
    for (const name of enabled ? (Object.keys(given) as EndpointName[]) : []) {
      const target = given[name] ?? (name === 'list' ? '' : `${prefix}/backend/api/v1/${DEFAULT_PATHS[name]}`);
      if (target === '') continue;
      if (!target.startsWith('/')) urls.set(name, target);
      else if (host === undefined) hostless.push(name);
      else urls.set(name, host + target);
    }
    if (hostless.length > 0) {
      reject(
        'host',
        `is missing. Set it to the backend's address, or give a full URL or '' for the endpoints ${hostless.join(', ')}.`,
      );
    }
    return { ...rest, urls };
  });
}
