import { connect, type Socket } from 'node:net';
import mysql, { type Connection, type FieldPacket } from 'mysql2';
import type { Finding } from '../../lib/contracts/store.js';
import type { PoolSettings } from '../wire/pool.js';
import { ReplyMeter } from '../wire/reply-meter.js';
import type { Address } from './address.js';
import { isSocket } from './endpoints.js';
import { Collations } from './mysql-collations.js';
import { classify, CollationError, KEY_MEND } from './mysql-errors.js';
import { driverOptions } from './mysql-options.js';
import { MAX_ROWS, NO_ROWS, PAGE_ROWS, QueryError, type Session, type Table, textOf } from './session.js';

// Our own time limit must come first: a function that the server cuts short may give a wrong value in place of an error.
const SERVER_GRACE_MS = 2000;

export class MysqlSession implements Session {
  readonly #socket: Socket;
  readonly #connection: Connection;
  readonly #address: Address;
  readonly #timeout: number;
  readonly #collations = new Collations((assignment) => this.#send(`SET ${assignment}`));
  /** The driver tells a streamed query nothing of a lost connection, so whoever waits is told from here. */
  readonly #waiting = new Set<(error: Error) => void>();
  readonly #meter: ReplyMeter;
  #cause: Error | undefined;
  #isMariadb = false;

  constructor(address: Address, settings: PoolSettings) {
    const { host, port = 3306 } = address;
    const options = driverOptions(address);
    this.#address = address;
    this.#timeout = settings.timeout;
    this.#meter = new ReplyMeter(settings.maxResponseBytes, (reason) => this.#fail(new QueryError(reason)));
    this.#socket = isSocket(address) ? connect(host) : connect({ host, port, noDelay: true });
    // For an IP address the driver names no host to TLS, which then checks the certificate against this, or "localhost".
    Object.assign(this.#socket, { _host: options.host });
    this.#connection = mysql.createConnection({ ...options, stream: this.#socket });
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
    await this.#limit(String(MAX_ROWS + 1), this.#timeout + SERVER_GRACE_MS);
  }

  async query(sql: string, values: readonly string[], limit: number): Promise<Table> {
    const { columns, rows } = await this.#collations.run(sql, values, (statement) =>
      this.#send(statement, values).catch((error: unknown) => {
        // Its literals would keep the collation under which it was prepared.
        if (error instanceof CollationError) this.#connection.unprepare(statement);
        throw error;
      }),
    );
    return { columns, rows: rows.slice(0, limit) };
  }

  async list(sql: string): Promise<() => Promise<Table>> {
    await this.#limit('DEFAULT', 0);
    return this.#collations.run(sql, [], async (statement) => {
      const nextPage = this.#stream(statement);
      const unread = [await nextPage()];
      return async () => unread.pop() ?? nextPage();
    });
  }

  async risks(key: string): Promise<Finding[]> {
    const { security, serverKey, mayFetchKey } = this.#address;
    if (this.#isMariadb || security !== 'none' || isSocket(this.#address) || serverKey || mayFetchKey) return [];
    const account = await this.#send('SHOW CREATE USER CURRENT_USER()').catch((error: unknown) => {
      // Older servers and proxies do not say.
      if (error instanceof QueryError) return NO_ROWS;
      throw error;
    });
    if (!this.#address.password || !/IDENTIFIED WITH .?caching_sha2_password/.test(account.rows[0]?.[0] ?? ''))
      return [];
    const problem = `${key} works only while the server remembers the password, so not after its next start`;
    return [{ problem, mend: `${KEY_MEND}.`, warning: true }];
  }

  destroy(): void {
    this.#fail(new Error('the connection was closed'));
  }

  /** Sends a query, and gives the way to its next page. */
  #stream(sql: string): () => Promise<Table> {
    const page = { columns: [] as string[], rows: [] as (string | null)[][], isLast: false };
    let clash: CollationError | undefined;
    let wake = (): void => undefined;
    this.#connection
      .query(sql)
      .on('fields', (fields: FieldPacket[] | undefined) => (page.columns = fields?.map(({ name }) => name) ?? []))
      .on('error', (error) => {
        const failure = classify(error);
        // That leaves the connection fit for another attempt.
        if (failure instanceof CollationError) clash = failure;
        else this.#fail(failure);
      })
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
      if (clash) throw clash;
      return { columns: page.columns, rows: page.rows.splice(0) };
    };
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
