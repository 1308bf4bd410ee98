import { UnavailableError } from '../../lib/contracts/errors.js';
import type { Finding } from '../../lib/contracts/store.js';
import { type Connect, Pool } from '../wire/pool.js';
import type { Address } from './address.js';
import { describeOutage, openSession, withoutPassword } from './connector.js';
import { MAX_ROWS, NO_ROWS, QueryError, type Session, type Table } from './session.js';
import type { Query, SqlSettings } from './settings.js';
import { bind, type Reach } from './statement.js';

// Each is a process, and they share one disk.
const MAX_SQLITE_SESSIONS = 2;

/** Runs the administrator's queries, and names the setting to mend when one fails. */
export class Database {
  readonly #settings: SqlSettings;
  readonly #location: Address | string;
  readonly #pool: Pool<Session>;
  /** The places that the latest connection had to pass over. */
  #skipped: readonly Finding[] = [];

  constructor(settings: SqlSettings, location: Address | string) {
    const maxConnections = Math.min(
      settings.maxConnections,
      settings.dialect === 'sqlite' ? MAX_SQLITE_SESSIONS : Infinity,
    );
    this.#settings = settings;
    this.#location = location;
    this.#pool = new Pool(settings.name, { ...settings, maxConnections }, (made) => this.#connect(made));
  }

  /** The first `limit` rows. */
  async some(
    query: Query,
    values: readonly string[],
    limit: number,
    signal: AbortSignal,
    reach?: Reach,
  ): Promise<Table> {
    // No text column holds these, and PostgreSQL refuses to look.
    if (values.some((value) => value.includes('\0') || !value.isWellFormed())) return NO_ROWS;
    try {
      return this.#checked(
        query,
        await this.#pool.use(signal, (session) => session.query(query.sql, bind(query, values, reach), limit)),
      );
    } catch (error) {
      throw this.#failure(error, query, signal);
    }
  }

  /** Every row, for a question that has few. */
  async all(query: Query, values: readonly string[], signal: AbortSignal): Promise<Table> {
    const table = await this.some(query, values, MAX_ROWS + 1, signal);
    if (table.rows.length <= MAX_ROWS) return table;
    throw new UnavailableError(this.#settings.name, `${query.key} gave more than ${MAX_ROWS} rows for one question`);
  }

  /** Page by page, on a connection of its own. */
  async *list(query: Query, signal: AbortSignal): AsyncGenerator<Table> {
    let session: Session | undefined;
    try {
      const own = (session = await this.#pool.open(signal));
      const nextPage = await this.#pool.within(own, signal, () => own.list(query.sql));
      for (let next = this.#pool.within(own, signal, nextPage); ;) {
        const page = this.#checked(query, await next);
        if (page.rows.length === 0) return;
        // The server works on the next page while this one is read. A failure is met when that one is awaited.
        next = this.#pool.within(own, signal, nextPage);
        next.catch(() => undefined);
        yield page;
      }
    } catch (error) {
      throw this.#failure(error, query, signal);
    } finally {
      session?.destroy();
    }
  }

  /** Warnings about a connection that works. */
  async risks(signal: AbortSignal): Promise<Finding[]> {
    const key = `${this.#settings.name}.connection`;
    const own = await this.#pool.use(signal, async (session) => session.risks?.(key));
    return [...this.#skipped, ...(own ?? [])];
  }

  close(): void {
    this.#pool.close();
  }

  async #connect(made: Parameters<Connect<Session>>[0]): Promise<Session> {
    const { session, skipped } = await openSession(this.#location, this.#settings, (opening) => {
      made(opening);
      return this.#pool.within(opening, new AbortController().signal, () => opening.ready());
    });
    this.#skipped = skipped;
    return session;
  }

  #checked({ key, columns: wanted }: Query, table: Table): Table {
    if (table === NO_ROWS) return table;
    const columns = table.columns.map((column) => column.toLowerCase());
    const isNamed = typeof wanted !== 'number';
    if (isNamed ? wanted.every((column) => columns.includes(column)) : columns.length >= wanted)
      return { columns, rows: table.rows };
    const needed = isNamed ? `the column(s) ${wanted.join(', ')}. Name them with AS` : `${wanted} columns`;
    throw new UnavailableError(
      this.#settings.name,
      `${key} gives ${columns.join(', ') || 'nothing'}, and must give ${needed}.`,
    );
  }

  #failure(error: unknown, { key }: Query, signal: AbortSignal): unknown {
    if (error instanceof UnavailableError || error === signal.reason) return error;
    const { name } = this.#settings;
    const reason =
      error instanceof QueryError
        ? `${key} failed: ${withoutPassword(error, this.#location)}`
        : describeOutage(error, this.#location, name);
    return new UnavailableError(name, reason);
  }
}
