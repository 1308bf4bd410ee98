import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Reject } from '../../lib/settings/setting.js';
import { hasDriver } from '../wire/driver.js';
import type { TlsOptions } from '../wire/tls-settings.js';
import { type Address, parseAddress } from './address.js';
import { decoded } from './parameters.js';
import type { Dialect } from './tokens.js';

/** The keys that say where the database is. */
interface Given {
  readonly type: string | undefined;
  readonly database: string | undefined;
  readonly connection: string | undefined;
  readonly password: string | undefined;
  readonly tls: TlsOptions;
}

const DIALECTS = new Map<string, Dialect>([
  ['postgresql', 'postgresql'],
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['sqlite', 'sqlite'],
]);
const PRODUCTS = [...DIALECTS.keys()].join(', ');
const DRIVERS = { postgresql: 'pg', mysql: 'mysql2', sqlite: 'better-sqlite3' } as const;

const NAMES_SERVER = /^(?!(?:jdbc:)?(?:sqlite|file):)(?:\w+:)*\/\//i;
/** pgJDBC's short form, which means localhost. */
const DATABASE_ALONE = /^[\w-]+(?:\?|$)/;

/** As in ma1sd, a file without a `type` is SQLite's. */
export function dialectOf({ type, database, connection }: Given, reject: Reject): Dialect | undefined {
  const product = (type ?? database)?.toLowerCase();
  if (database !== undefined && database.toLowerCase() !== product)
    reject('database', 'says something else than type. Keep one.');
  if (product === undefined && !NAMES_SERVER.test(connection ?? '')) return 'sqlite';
  const dialect = DIALECTS.get(product ?? '');
  if (product === undefined) reject('type', `is missing. Set it to one of ${PRODUCTS}; under stores, as "database".`);
  else if (!dialect) reject(type === undefined ? 'database' : 'type', `must be one of ${PRODUCTS}.`);
  return dialect;
}

/** JDBC also takes a `file:` URI, and options after a `?`, none of which matters to a reader. */
function sqliteFile(connection: string, directory: string): string {
  const written = connection.replace(/^(?:jdbc:)?sqlite:/, '');
  if (existsSync(resolve(directory, written))) return resolve(directory, written);
  const path = written.replace(/\?.*/s, '');
  const inUri = /^file:(?:\/\/(?:localhost)?(?=\/))?(.+)/s.exec(path)?.[1];
  return resolve(directory, decoded(inUri) ?? path);
}

/** A server, or SQLite's file. */
export function locationOf(
  { connection, password, tls }: Given,
  dialect: Dialect | undefined,
  directory: string,
  reject: Reject,
): Address | string | undefined {
  if (dialect) hasDriver(DRIVERS[dialect], 'type', reject);
  if (connection === undefined) {
    reject('connection', "is missing. Set it to //host/database?user=NAME, or to SQLite's file.");
    return undefined;
  }
  if (dialect === undefined) return undefined;
  if (dialect === 'sqlite') return sqliteFile(connection, directory);
  const whole = dialect === 'postgresql' && DATABASE_ALONE.test(connection) ? `///${connection}` : connection;
  const address = parseAddress(whole, password, tls, directory);
  if (typeof address !== 'string') return address;
  reject('connection', address);
  return undefined;
}
