import { UnavailableError } from '../../lib/contracts/errors.js';
import { messageOf } from '../../lib/runtime/message.js';
import { redact } from '../../lib/runtime/redact.js';
import { describeNetworkError } from '../wire/network-error.js';
import { type Connect, Pool } from '../wire/pool.js';
import type { Address } from './address.js';
import { AccessError, MAX_ROWS, NO_ROWS, NoTlsError, QueryError, type Session, type Table } from './session.js';
import type { Query, SqlSettings } from './settings.js';
import { bind, type Reach } from './statement.js';

// Each is a process, and they share one disk.
const MAX_SQLITE_SESSIONS = 2;

/** Runs the administrator's queries, and names the setting to mend when one fails. */
export class Database {
  readonly #settings: SqlSettings;
  readonly #location: Address | string;
  readonly #pool: Pool<Session>;

  constructor(settings: SqlSettings, location: Address | string) {
    const maxConnections = Math.min(
      settings.maxConnections,
      settings.dialect === 'sqlite' ? MAX_SQLITE_SESSIONS : Infinity,
    );
    this.#settings = settings;
    this.#location = location;
    this.#pool = new Pool(settings.name, { ...settings, maxConnections }, (made) => this.#connect(location, made));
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

  close(): void {
    this.#pool.close();
  }

  async #connect(location: Address | string, made: Parameters<Connect<Session>>[0]): Promise<Session> {
    const settings = this.#settings;
    let session: Session;
    if (typeof location === 'string') session = new (await import('./sqlite.js')).SqliteSession(location, settings);
    else if (settings.dialect === 'mysql') session = new (await import('./mysql.js')).MysqlSession(location, settings);
    else session = new (await import('./postgresql.js')).PostgresqlSession(location, settings);
    made(session);
    try {
      await this.#pool.within(session, new AbortController().signal, () => session.ready());
      return session;
    } catch (error) {
      if (error instanceof NoTlsError && typeof location === 'object' && location.security === 'prefer')
        return this.#connect({ ...location, security: 'none' }, made);
      throw error instanceof QueryError ? new AccessError(error.message) : error;
    }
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
    const location = this.#location;
    const isFile = typeof location === 'string';
    const said = redact(messageOf(error), isFile ? undefined : location.password);
    if (error instanceof QueryError) return new UnavailableError(name, `${key} failed: ${said}`);
    const place = isFile ? location : `${location.host}${location.port === undefined ? '' : `:${location.port}`}`;
    const { code } = error as NodeJS.ErrnoException;
    const why = code === undefined || error instanceof AccessError ? said : describeNetworkError(code, `${name}.tls`);
    const what =
      error instanceof AccessError ? `the user, password and database in ${name}.connection` : `${name}.connection`;
    return new UnavailableError(name, `${place} cannot be used: ${why.replace(/(?<![.?])$/, '.')} Check ${what}.`);
  }
}
