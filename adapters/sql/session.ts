import type { Finding } from '../../lib/contracts/store.js';
import type { Connection } from '../wire/pool.js';

export type Row = readonly (string | null)[];

/** Some rows, with every value as text. */
export interface Table {
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
}

/** No question about one person or one term needs more. */
export const MAX_ROWS = 10_000;
export const PAGE_ROWS = 1000;

/** One read-only connection, whatever the driver. */
export interface Session extends Connection {
  /** Connects. */
  ready(): Promise<void>;
  /** The first `limit` rows. */
  query(sql: string, values: readonly string[], limit: number): Promise<Table>;
  /** Begins a listing, and gives the way to its next page. A page without rows is the end. The session is spent after it. */
  list(sql: string): Promise<() => Promise<Table>>;
  /** What lets it connect now, but may not last. `key` is where the connection is set. */
  risks?(key: string): Promise<Finding[]>;
}

export interface WritableSession extends Session {
  /** Outside a transaction, and so free to write. Only for the kit's own statements. */
  execute(sql: string, values?: readonly string[]): Promise<Table>;
}

/** The server has read the query and turned it down. Anything else that a session throws is the connection's fault. */
export class QueryError extends Error {}

/** The server turned down the user, the password or the database. */
export class AccessError extends Error {}

/** The server does not offer TLS. */
export class NoTlsError extends Error {}

export const NO_ROWS: Table = { columns: [], rows: [] };

export function textOf(value: unknown): string | null {
  if (typeof value === 'string' || value === null) return value;
  return typeof value === 'object' && !Buffer.isBuffer(value) ? JSON.stringify(value) : (value as number).toString();
}
