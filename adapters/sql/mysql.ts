import { connect, type Socket } from 'node:net';
import mysql, { type Connection, type FieldPacket } from 'mysql2';
import type { PoolSettings } from '../wire/pool.js';
import { ReplyMeter } from '../wire/reply-meter.js';
import type { Address } from './address.js';
import {
  AccessError,
  MAX_ROWS,
  NO_ROWS,
  NoTlsError,
  PAGE_ROWS,
  QueryError,
  type Session,
  type Table,
  textOf,
} from './session.js';

const DENIED = [1044, 1045, 1049, 1130, 1698, 3159];
const SHUTTING_DOWN = [1040, 1053, 1927, 4031];
const CANNOT_CONVERT = [1267, 1270, 1271, 3854, 3988];

class CannotConvert extends QueryError {}

function classify(error: Error & { errno?: number; code?: string; sqlState?: string; fatal?: boolean }): Error {
  const { errno = 0, message } = error;
  if (error.code === 'HANDSHAKE_NO_SSL_SUPPORT') return new NoTlsError(message);
  if (error.code === 'HANDSHAKE_SSL_ERROR')
    return new Error(`TLS could not be set up (${message}). For a private CA, set tls.ca.`);
  if (DENIED.includes(errno)) return new AccessError(message);
  if (error.fatal === true || error.sqlState === undefined || SHUTTING_DOWN.includes(errno)) return error;
  return new (CANNOT_CONVERT.includes(errno) ? CannotConvert : QueryError)(message);
}

export class MysqlSession implements Session {
  readonly #socket: Socket;
  readonly #connection: Connection;
  readonly #timeout: number;
  /** The driver tells a streamed query nothing of a lost connection, so whoever waits is told from here. */
  readonly #waiting = new Set<(error: Error) => void>();
  readonly #meter: ReplyMeter;
  #cause: Error | undefined;
  #isMariadb = false;

  constructor({ host, port = 3306, database, user, password, security, tls }: Address, settings: PoolSettings) {
    this.#timeout = settings.timeout;
    this.#meter = new ReplyMeter(settings.maxResponseBytes, (reason) => this.#fail(new QueryError(reason)));
    this.#socket = host.startsWith('/') ? connect(host) : connect({ host, port, noDelay: true });
    // For an IP address the driver names no host to TLS, which then checks the certificate against this, or "localhost".
    Object.assign(this.#socket, { _host: host });
    this.#connection = mysql.createConnection({
      ...{ host, database, user, password, stream: this.#socket, charset: 'utf8mb4', connectTimeout: 0 },
      ...{
        rowsAsArray: true,
        supportBigNumbers: true,
        bigNumberStrings: true,
        dateStrings: true,
        flags: ['-LOCAL_FILES'],
      },
      ssl:
        security === 'none'
          ? undefined
          : { ...tls, rejectUnauthorized: security === 'verify', verifyIdentity: security === 'verify' },
    });
    this.#connection.on('error', (error: Error) => this.#fail(classify(error)));
    this.#socket.once('close', () => setImmediate(() => this.#fail(new Error('the connection was closed'))));
  }

  get isOpen(): boolean {
    return !this.#socket.destroyed;
  }

  async ready(): Promise<void> {
    await this.#wait((done) => this.#connection.connect((error) => done(error)));
    // By now this is the decrypted stream, if there is one.
    this.#meter.watch((this.#connection as Connection & { stream: Socket }).stream);
    this.#isMariadb = (await this.#send('SELECT VERSION()')).rows[0]?.[0]?.includes('MariaDB') ?? false;
    await this.#send('SET SESSION TRANSACTION READ ONLY');
    // Without backslashes, LIKE would have no escape character.
    await this.#send("SET SESSION sql_mode = REPLACE(@@sql_mode, 'NO_BACKSLASH_ESCAPES', '')");
    await this.#limit(String(MAX_ROWS + 1), this.#timeout);
  }

  async query(sql: string, values: readonly string[], limit: number): Promise<Table> {
    try {
      const { columns, rows } = await this.#send(sql, values);
      return { columns, rows: rows.slice(0, limit) };
    } catch (error) {
      if (!(error instanceof CannotConvert)) throw error;
      // A letter that a column's character set lacks is in none of its rows. But another column may have had it.
      if (values.filter((value) => /\P{ASCII}/u.test(value)).length === 1) return NO_ROWS;
      throw new QueryError(`${error.message}. Compare CONVERT(column USING utf8mb4).`);
    }
  }

  async list(sql: string): Promise<() => Promise<Table>> {
    await this.#limit('DEFAULT', 0);
    const page = { columns: [] as string[], rows: [] as (string | null)[][], isLast: false };
    let wake = (): void => undefined;
    this.#connection
      .query(sql)
      .on('fields', (fields: FieldPacket[] | undefined) => (page.columns = fields?.map(({ name }) => name) ?? []))
      .on('error', (error) => this.#fail(classify(error)))
      .on('result', (row: unknown) => {
        if (!Array.isArray(row) || page.rows.push(row.map(textOf)) < PAGE_ROWS) return;
        this.#connection.pause();
        wake();
      })
      .on('end', () => {
        page.isLast = true;
        wake();
      });

    return async () => {
      await this.#wait((done) => {
        wake = done;
        if (page.isLast || page.rows.length >= PAGE_ROWS) done();
        else this.#connection.resume();
      });
      return { columns: page.columns, rows: page.rows.splice(0) };
    };
  }

  destroy(): void {
    this.#fail(new Error('the connection was closed'));
  }

  /** A server goes on with a query whose client has gone, so it is given the time limit too. */
  async #limit(rows: string, ms: number): Promise<void> {
    const time = this.#isMariadb ? `max_statement_time = ${ms / 1000}` : `max_execution_time = ${ms}`;
    await this.#send(`SET SESSION sql_select_limit = ${rows}, ${time}`);
  }

  async #send(sql: string, values?: readonly string[]): Promise<Table> {
    let table = NO_ROWS;
    await this.#wait((done) => {
      const receive = (error: Error | null, rows: unknown, fields: FieldPacket[] | undefined): void => {
        if (!error && fields)
          table = {
            columns: fields.map(({ name }) => name),
            rows: (rows as unknown[][]).map((row) => row.map(textOf)),
          };
        done(error);
      };
      // `execute` binds on the server, where `query` would splice the values in.
      if (values) this.#connection.execute(sql, [...values], receive);
      else this.#connection.query(sql, receive);
    });
    return table;
  }

  async #wait(begin: (done: (error?: Error | null) => void) => void): Promise<void> {
    if (this.#cause) throw this.#cause;
    this.#meter.reset();
    await new Promise<void>((resolve, reject) => {
      this.#waiting.add(reject);
      begin((error) => {
        this.#waiting.delete(reject);
        const failure = error && classify(error);
        if (failure && !(failure instanceof QueryError)) this.#fail(failure);
        if (failure) reject(failure);
        else resolve();
      });
    });
  }

  #fail(error: Error): void {
    this.#cause ??= error;
    for (const reject of this.#waiting) reject(this.#cause);
    this.#waiting.clear();
    this.#socket.destroy();
  }
}
