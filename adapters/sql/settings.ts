import { dictionary, section } from '../../lib/settings/section.js';
import {
  type Fields,
  optional,
  pathOf,
  refine,
  type Reject,
  type Setting,
  setting,
  type ValueOf,
  withDefault,
} from '../../lib/settings/setting.js';
import { flag, oneOf, text, word } from '../../lib/settings/values.js';
import { poolFields, type PoolSettings } from '../wire/pool.js';
import { type Origin, storeFields } from '../wire/store-settings.js';
import { tlsSetting } from '../wire/tls-settings.js';
import type { Address } from './address.js';
import { dialectOf, locationOf } from './location.js';
import type { SqlIdType } from './options.js';
import { compile, type Statement } from './statement.js';
import type { Dialect } from './tokens.js';

/** Each query's key, the fewest and the most `?` that it may have, and the columns that it must give. */
const QUERY_RULES = {
  auth: { key: 'auth.query', marks: [1, Infinity], columns: ['uid', 'password_hash'] },
  list: { key: 'list.query', marks: [0, 0], columns: ['uid'] },
  lookup: { key: 'lookup.query', marks: [0, 0], columns: ['mxid', 'medium', 'address'] },
  name: { key: 'directory.query.name.value', marks: [1, Infinity], columns: 2 },
  threepid: { key: 'directory.query.threepid.value', marks: [1, Infinity], columns: 2 },
  identity: { key: 'identity.query', marks: [1, 2], columns: ['uid'] },
  displayName: { key: 'profile.displayName.query', marks: [1, Infinity], columns: 1 },
  addresses: { key: 'profile.threepid.query', marks: [1, Infinity], columns: 2 },
  roles: { key: 'profile.role.query', marks: [1, Infinity], columns: 1 },
} as const;

type QueryName = keyof typeof QUERY_RULES;

export interface Query extends Statement {
  /** Where it is set, for errors. */
  readonly key: string;
  /** Without one, an ID that starts with `@` is a Matrix ID. */
  readonly type: SqlIdType | undefined;
  /** Their names, or how many. */
  readonly columns: readonly string[] | number;
}

export interface SqlSettings extends PoolSettings {
  readonly name: string;
  readonly isIndexed: boolean;
  readonly servesLookups: boolean;
  readonly dialect: Dialect;
  /** A server, or SQLite's file. It is missing from a store that is switched off, or has no query. */
  readonly location: Address | string | undefined;
  readonly queries: Readonly<Partial<Record<QueryName, Query>>>;
  readonly byMedium: ReadonlyMap<string, Query>;
}

/** What tells `synapseSql` from `sql`. */
export interface Flavour {
  readonly kind: string;
  /** Queries for where the administrator has none. Their IDs are Matrix IDs. */
  readonly queries?: Readonly<Partial<Record<QueryName, string>>>;
  readonly moreFields?: Fields;
}

const NO_QUERY =
  "is missing, as is every other query, so the store answers nothing. Add one, or for Synapse's own database use synapseSql.";
const NO_FEATURE = 'is true, but every feature that has a query is switched off, so the store answers nothing.';

const idType = optional(oneOf('localpart', 'uid', 'mxid'));
const enabled = withDefault(flag, true);
const query = optional(word);
const search = section({ type: idType, value: query });

const queryFields = {
  auth: section({ enabled, type: idType, query }),
  list: section({ type: idType, query }),
  directory: section({ enabled, query: section({ name: search, threepid: search }) }),
  identity: section({ enabled, type: idType, query, medium: dictionary(query) }),
  lookup: section({ type: idType, query }),
  profile: section({
    enabled,
    type: idType,
    displayName: section({ query }),
    threepid: section({ query }),
    role: section({ type: idType, query }),
  }),
};

function toQuery(
  name: QueryName,
  written: string,
  dialect: Dialect,
  reject: (predicate: string) => void,
): Statement | undefined {
  const [least, most] = QUERY_RULES[name].marks;
  const statement = compile(written, dialect);
  if (typeof statement === 'string') reject(statement);
  else if (statement.parameters.length < least)
    reject('has no ? outside quotes, so it would give the same rows for everybody.');
  else if (statement.parameters.length > most)
    reject(
      most === 0
        ? 'must have no ?, as it lists everybody.'
        : 'must have a ? for the medium and one for the address, or just the latter.',
    );
  else return statement;
  return undefined;
}

export function sqlSettings(origin: Origin, flavour: Flavour): Setting<SqlSettings> {
  const fields = section({
    ...(flavour.moreFields as object),
    ...storeFields(flavour.kind, origin),
    ...poolFields,
    ...queryFields,
    type: optional(word),
    database: optional(word),
    connection: optional(word),
    password: optional(text),
    tls: tlsSetting(origin.directory),
  });

  function settle(given: ValueOf<typeof fields>, reject: Reject, warn: Reject): SqlSettings {
    const { name, timeout, maxResponseBytes, maxConnections, maxQueue } = given;
    const { auth, list, directory, identity, lookup, profile } = given;
    const chosen = given.enabled ? dialectOf(given, reject) : undefined;
    const dialect = chosen ?? 'sqlite';
    const [isIndexed, servesLookups] = [directory.enabled && given.index, identity.enabled];
    const common = { name, timeout, maxResponseBytes, maxConnections, maxQueue, dialect, isIndexed, servesLookups };
    const unused = { ...common, location: undefined, queries: {}, byMedium: new Map() };
    if (!given.enabled) return unused;

    // ma1sd's own settings default to Matrix IDs, and the two that it lacks to user names.
    const written: Record<QueryName, [on: boolean, query: string | undefined, type: SqlIdType | undefined]> = {
      auth: [auth.enabled, auth.query, auth.type ?? 'localpart'],
      list: [isIndexed || servesLookups, list.query, list.type ?? (flavour.queries ? 'mxid' : 'localpart')],
      lookup: [servesLookups, lookup.query, lookup.type ?? 'mxid'],
      name: [directory.enabled, directory.query.name.value, directory.query.name.type],
      threepid: [directory.enabled, directory.query.threepid.value, directory.query.threepid.type],
      identity: [servesLookups, identity.query, identity.type ?? 'mxid'],
      displayName: [profile.enabled, profile.displayName.query, profile.type ?? 'mxid'],
      addresses: [profile.enabled, profile.threepid.query, profile.type ?? 'mxid'],
      roles: [profile.enabled, profile.role.query, profile.role.type ?? profile.type ?? 'mxid'],
    };
    const tally = { written: 0, used: 0 };
    function build(which: QueryName, own: string | undefined, key: string = QUERY_RULES[which].key): Query | undefined {
      const [isOn, , type] = written[which];
      const source = own ?? flavour.queries?.[which];
      if (source !== undefined) tally.written++;
      if (!isOn || source === undefined) return undefined;
      tally.used++;
      const statement = toQuery(which, source, dialect, (predicate) => reject(key, predicate));
      return (
        statement && {
          ...statement,
          key: `${name}.${key}`,
          type: own === undefined ? 'mxid' : type,
          columns: QUERY_RULES[which].columns,
        }
      );
    }
    const queries = Object.fromEntries(
      Object.entries(written).map(([which, [, own]]) => [which, build(which as QueryName, own)]),
    );
    const byMedium = new Map<string, Query>();
    for (const [medium, own] of Object.entries(identity.medium)) {
      const built = own === undefined ? undefined : build('identity', own, `identity.medium.${medium}`);
      if (built) byMedium.set(medium, built);
    }
    if (tally.used === 0) {
      if (tally.written === 0) warn('list.query', NO_QUERY);
      else warn('enabled', NO_FEATURE);
      return unused;
    }

    const location = locationOf(given, chosen, origin.directory, reject);
    if (typeof location === 'object') for (const predicate of location.warnings) warn('connection', predicate);
    return { ...common, location, queries, byMedium };
  }

  return setting((input, context) => {
    const warn: Reject = (key, predicate) => {
      const path = [...pathOf(context), key];
      origin.warn?.({ path, message: `"${path.join('.')}" ${predicate}` });
    };
    return refine(fields, (given, reject) => settle(given, reject, warn)).validate(input, context);
  }, fields);
}
