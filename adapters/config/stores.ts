import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as t from 'io-ts';
import type { Store } from '../../lib/contracts/store.js';
import { messageOf } from '../../lib/runtime/message.js';
import { isMapping, section } from '../../lib/settings/section.js';
import { complain, optional, refine, type Setting, setting, withDefault } from '../../lib/settings/setting.js';
import { flag, oneOf, word } from '../../lib/settings/values.js';
import { isStore, STORE_SHAPE } from '../../lib/stores/capabilities.js';
import type { Origin } from '../wire/store-settings.js';
import { valueAt } from './variables.js';

type StoreSetting = (origin: Origin) => Setting<Store>;

const ADAPTERS = {
  rest: () => import('../rest/store.js'),
  exec: () => import('../exec/store.js'),
  memory: () => import('../memory/store.js'),
  ldap: () => import('../ldap/store.js'),
  sql: () => import('../sql/store.js'),
  synapseSql: () => import('../sql/synapse.js'),
  keycloak: () => import('../keycloak/store.js'),
} satisfies Record<string, () => Promise<{ storeSetting: StoreSetting }>>;

export type Kind = keyof typeof ADAPTERS;
export const KINDS = Object.keys(ADAPTERS) as Kind[];
export type Adapters = ReadonlyMap<Kind, StoreSetting>;

const kind = oneOf(...KINDS);

/** Loads just the adapters that the file uses. They give their warnings to `warn`. */
export async function loadAdapters(document: unknown, warn?: Origin['warn']): Promise<Adapters> {
  const listed = [valueAt(document, 'stores')].flat().map((entry) => kind.decode(valueAt(entry, 'type')));
  const used = KINDS.filter(
    (name) =>
      valueAt(document, name) !== undefined || listed.some((type) => type._tag === 'Right' && type.right === name),
  );
  async function load(name: Kind): Promise<[Kind, StoreSetting]> {
    const { storeSetting } = await ADAPTERS[name]();
    return [name, (origin) => storeSetting({ ...origin, warn })];
  }
  return new Map(await Promise.all(used.map(load)));
}

/** A store of the administrator's own, still to be loaded. */
export interface StoreModule {
  readonly module: string;
  readonly name: string | undefined;
  readonly enabled: boolean;
}

const storeModule = section({
  module: word,
  name: optional(word),
  enabled: withDefault(flag, true),
  options: setting(t.success),
});

/** An entry under `stores`. */
export function listedStore(adapters: Adapters, directory: string): Setting<Store | StoreModule> {
  return setting<Store | StoreModule>((input, context) => {
    if (!isMapping(input) || (input.type === undefined && input.module === undefined)) {
      return complain(context, `needs "type" (${KINDS.join(', ')}), or "module" for a store of your own.`);
    }
    if (input.type === undefined) return storeModule.validate(input, context);
    const { type, ...options } = input;
    const known = kind.validate(type, t.appendContext(context, 'type', kind));
    if (known._tag === 'Left') return known;
    return (
      adapters.get(known.right)?.({ directory, enabled: true }).validate(options, context) ?? t.failure(type, context)
    );
  });
}

/** A top-level section such as `rest`, which is off unless it says otherwise, as in ma1sd. */
export function sectionStore(adapter: StoreSetting | undefined, directory: string): Setting<Store | undefined> {
  return adapter
    ? optional(adapter({ directory, enabled: false }))
    : refine(section({}), (): Store | undefined => undefined);
}

/** The store, or what is wrong as words that go on from the key's name. */
export async function loadModule(
  { module, name }: StoreModule,
  options: unknown,
  directory: string,
): Promise<Store | string> {
  const isPath = /^[./]|\.[cm]?js$/.test(module) && !module.startsWith('@');
  try {
    const loaded = (await import(isPath ? pathToFileURL(resolve(directory, module)).href : module)) as {
      default?: unknown;
    };
    if (typeof loaded.default !== 'function') return 'must have a default export of the form (options) => store.';
    const store: unknown = await (loaded.default as (options: unknown) => unknown)(options ?? {});
    if (!isStore(store)) return `must return ${STORE_SHAPE}.`;
    return name === undefined ? store : renamed(store, name);
  } catch (error) {
    return `could not be loaded: ${messageOf(error).replace(/ imported from .*|\n.*/s, '')}`;
  }
}

/** Not a spread, which would lose the methods of a class. */
function renamed(store: Store, name: string): Store {
  const { auth, directory, identity, profile, users, timeout, verbatimIds } = store;
  const hooks = { start: store.start?.bind(store), check: store.check?.bind(store), close: store.close?.bind(store) };
  return { name, auth, directory, identity, profile, users, timeout, verbatimIds, ...hooks };
}
