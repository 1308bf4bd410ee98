import { resolve } from 'node:path';
import { dictionary, section } from '../../lib/settings/section.js';
import { type Fields, optional, refine, type Reject, type Setting, withDefault } from '../../lib/settings/setting.js';
import { flag, oneOf, text, word } from '../../lib/settings/values.js';
import { hasDriver } from '../wire/driver.js';
import { poolFields, type PoolSettings } from '../wire/pool.js';
import { type Origin, storeFields } from '../wire/store-settings.js';
import { tlsSetting } from '../wire/tls-settings.js';
import { type Address, parseAddress } from './address.js';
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
  /** A server, or SQLite's file. It is missing from a store that is switched off. */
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

const DRIVERS = { postgresql: 'pg', mysql: 'mysql2', sqlite: 'better-sqlite3' } as const;

const idType = optional(oneOf('localpart', 'uid', 'mxid'));
const product = optional(oneOf('postgresql', 'mysql', 'mariadb', 'sqlite'));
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
    type: product,
    database: product,
    connection: optional(word),
    password: optional(text),
    tls: tlsSetting(origin.directory),
  });

  return refine(fields, (given, reject: Reject): SqlSettings => {
    const { name, timeout, maxResponseBytes, maxConnections, maxQueue } = given;
    const { auth, list, directory, identity, lookup, profile } = given;
    const chosen = given.type ?? given.database;
    const dialect = chosen === 'mariadb' ? 'mysql' : (chosen ?? 'sqlite');
    const [isIndexed, servesLookups] = [directory.enabled && given.index, identity.enabled];
    const common = { name, timeout, maxResponseBytes, maxConnections, maxQueue, dialect, isIndexed, servesLookups };
    if (!given.enabled) return { ...common, location: undefined, queries: {}, byMedium: new Map() };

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
    const tally = { queries: 0 };
    function build(which: QueryName, own: string | undefined, key: string = QUERY_RULES[which].key): Query | undefined {
      const [isOn, , type] = written[which];
      const source = own ?? flavour.queries?.[which];
      if (!isOn || source === undefined) return undefined;
      tally.queries++;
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
    if (tally.queries === 0)
      reject('list.query', 'is missing, as is every other query, so the store could answer nothing.');

    let location: Address | string | undefined;
    if (given.database !== undefined && given.database !== chosen)
      reject('database', 'says something else than type. Keep one.');
    if (chosen === undefined)
      reject('type', 'is missing. Set it to one of postgresql, mysql, mariadb, sqlite; under stores, as "database".');
    else hasDriver(DRIVERS[dialect], 'type', reject);
    if (given.connection === undefined)
      reject('connection', "is missing. Set it to //host/database?user=NAME, or to SQLite's file.");
    else if (dialect === 'sqlite')
      location = resolve(origin.directory, given.connection.replace(/^(?:jdbc:)?sqlite:/, ''));
    else {
      const address = parseAddress(given.connection, given.password, given.tls);
      if (typeof address === 'string') reject('connection', address);
      else location = address;
    }
    return { ...common, location, queries, byMedium };
  });
}
