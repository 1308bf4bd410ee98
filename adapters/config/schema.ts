import * as t from 'io-ts';
import { accountFields, isOn } from '../../lib/accounts/settings.js';
import type { Store } from '../../lib/contracts/store.js';
import { coreSections, realmFields, serverFields } from '../../lib/core/settings.js';
import { FEATURES } from '../../lib/features.js';
import { identityFields, versionFields } from '../../lib/identity/settings.js';
import type { OidcProvider } from '../../lib/oidc/feature.js';
import { fieldsOf, type KitOptions } from '../../lib/options.js';
import { indexFields, type IndexOptions } from '../../lib/search/settings.js';
import { list, section } from '../../lib/settings/section.js';
import { optional, pathOf, type Problem, refine, type Setting, setting } from '../../lib/settings/setting.js';
import { baseUrl, oneOf, word } from '../../lib/settings/values.js';
import { checkEngine, engineFields, type EngineSettings } from '../opensearch/settings.js';
import { createHomeserver } from '../synapse/homeserver.js';
import { masSetting } from '../synapse/mas.js';
import { checkSynapse, synapseFields, type SynapseSettings } from '../synapse/settings.js';
import { type PostgresqlModule, type Storage, storageSection } from './storage.js';
import { type Adapters, type Kind, KINDS, listedStore, sectionStore, type StoreModule } from './stores.js';
import { isEmpty } from './variables.js';

/** ma1sd's sections for features that the kit does not have. */
const FOREIGN_SECTIONS = [
  ...['accountConfig', 'appsvc', 'firebase', 'forward', 'internal', 'key', 'logging', 'lookup'],
  ...['netiq', 'notification', 'wordpress'],
];

/** ma1sd's sections that are read apart, since nothing in them may stop a start. */
export const ADDRESS_SECTIONS = ['invite', 'register', 'session', 'threepid', 'view'];

export interface Config {
  /** Without the stores and the engine, whose code is loaded only if they are used. */
  readonly options: KitOptions;
  readonly engine: EngineSettings | undefined;
  readonly synapse: SynapseSettings;
  readonly storage: Storage;
  readonly sections: Readonly<Record<Kind, Store | undefined>>;
  readonly listed: readonly (Store | StoreModule)[];
}

interface Parts {
  readonly adapters: Adapters;
  readonly postgresql: PostgresqlModule | undefined;
  /** Only for a file that has the section. */
  readonly oidc: Setting<OidcProvider> | undefined;
  readonly directory: string;
  readonly warn: (problem: Problem) => void;
}

const each = <K extends string, A>(keys: readonly K[], make: (key: K) => A): Record<K, A> =>
  Object.fromEntries(keys.map((key) => [key, make(key)])) as Record<K, A>;

const addresses = refine(list(section({ name: word, value: baseUrl })), (entries) =>
  Object.fromEntries(entries.map(({ name, value }) => [name, value])),
);

/** An engine's keys may stay in the file while it is not used, so that the way back is one line. */
function indexSection(directory: string): Setting<{ options: IndexOptions; engine?: EngineSettings }> {
  const fields = section({
    ...indexFields,
    ...engineFields(directory),
    engine: optional(oneOf('embedded', 'opensearch', 'elasticsearch')),
  });
  return refine(fields, ({ enabled, refresh, maxUsers, engine, ...settings }, reject) => {
    const options = { enabled, refresh, maxUsers };
    if (enabled && engine === undefined && settings.url.length > 0)
      reject('engine', 'is missing, though there is a url. Set it to opensearch or elasticsearch.');
    if (!enabled || engine === undefined || engine === 'embedded') return { options };
    checkEngine(settings, reject);
    return { options, engine: settings };
  });
}

/** The whole config file. */
export function configSetting({ adapters, postgresql, oidc, directory, warn }: Parts): Setting<Config> {
  const ignored = setting<unknown>(
    (input, context) => {
      const path = pathOf(context);
      const key = path.join('.');
      const fate = /^(?:key|storage\..*)$/.test(key)
        ? 'only "import-ma1sd" reads'
        : 'is not implemented, and is ignored';
      if (!isEmpty(input)) warn({ path, message: `"${key}" is a setting of ma1sd that ${fate}.` });
      return t.success(undefined);
    },
    { isIgnored: true },
  );
  const ignoring = <K extends string>(...keys: K[]): Record<K, Setting<unknown>> => each(keys, () => ignored);

  // These are the same in code and in a file, but for the keys of the identity service that ma1sd has elsewhere.
  const sections = { ...coreSections, ...fieldsOf(FEATURES) };
  const file = section({
    ...(ignoring(...FOREIGN_SECTIONS) as object),
    ...(each(ADDRESS_SECTIONS, () => setting(t.success)) as object),
    ...(sections as object),
    ...each(KINDS, (kind) => sectionStore(adapters.get(kind), directory)),
    matrix: section({ ...realmFields, ...versionFields, ...ignoring('identity', 'listener') }),
    server: section({ ...serverFields, name: optional(word) }),
    homeserver: section(synapseFields(directory)),
    dns: section({
      overwrite: section({
        homeserver: section({ client: addresses, federation: addresses }),
      }),
    }),
    index: indexSection(directory),
    identity: section(identityFields),
    accounts: section({ ...accountFields, mas: optional(masSetting(directory)) }),
    oidc: oidc ?? refine(section({}), () => undefined),
    storage: storageSection(directory, postgresql, ignoring('backend', 'provider')),
    stores: list(listedStore(adapters, directory)),
  });

  return refine(file, (config, reject): Config => {
    const { matrix, server, storage } = config;
    const { client: hosts, federation } = config.dns.overwrite.homeserver;
    const homeserver = { ...config.homeserver, hosts, federation };
    const hasHomeserver = homeserver.url !== undefined || Object.keys(hosts).length > 0 || homeserver.indexUsers;
    if (hasHomeserver) checkSynapse(homeserver, reject, 'homeserver.');
    if (isOn(config.accounts) && (!hasHomeserver || homeserver.adminToken === undefined))
      reject(
        hasHomeserver ? 'homeserver.adminToken' : 'homeserver.url',
        "is missing. accounts needs Synapse's address, and a server admin's access token.",
      );
    return {
      engine: config.index.engine,
      synapse: homeserver,
      storage,
      options: {
        ...each(Object.keys(sections), (key) => (config as Record<string, unknown>)[key]),
        domain: matrix.domain,
        defaultCountry: matrix.defaultCountry,
        ...(matrix.escapeReservedNames && { escapeReservedNames: true }),
        homeserver: hasHomeserver ? createHomeserver(homeserver) : undefined,
        server: {
          hostname: server.hostname,
          port: server.port,
          publicUrl: server.publicUrl,
          internal: server.internal,
        },
        index: config.index.options,
        identity: { ...config.identity, v1: matrix.v1, v2: matrix.v2, name: server.name },
        state: storage.state,
      },
      sections: each(KINDS, (kind) => config[kind]),
      listed: config.stores,
    };
  });
}
