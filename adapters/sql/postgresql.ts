import { connect, Socket } from 'node:net';
import pg from 'pg';
import type { PoolSettings } from '../wire/pool.js';
import { ReplyMeter } from '../wire/reply-meter.js';
import type { Address } from './address.js';
import { checksIssuer } from './security.js';
import {
  AccessError,
  NO_ROWS,
  NoTlsError,
  PAGE_ROWS,
  QueryError,
  type Row,
  type Table,
  type WritableSession,
} from './session.js';

const PADDED_CHAR = 1042;
const unpadded = (value: string): string => value.replace(/ +$/, '');
const AS_TEXT = { getTypeParser: (type: number) => (type === PADDED_CHAR ? unpadded : String) };
const CANCEL_REQUEST = 80_877_102;
const CANCEL_WAIT_MS = 1000;

function classify(error: unknown): unknown {
  if (!(error instanceof pg.DatabaseError)) {
    const { message } = error as Error;
    if (message.includes('does not support SSL')) return new NoTlsError(message);
    return message.includes('password must be') ? new AccessError('it wants a password') : error;
  }
  const { code = '', message } = error;
  if (/^(?:28|3D)/.test(code)) return new AccessError(message);
  if (/^(?:08|53|57P|58|XX)/.test(code)) return new Error(message);
  // This class of messages quotes the value, which may be a search term or an address.
  return new QueryError(code.startsWith('22') ? `a value does not fit its type (SQLSTATE ${code})` : message);
}

/**
 * Each query runs in a read-only transaction of its own. Settings for the whole session would leak, through a pooler such as
 * PgBouncer, to its other clients.
 */
export class PostgresqlSession implements WritableSession {
  readonly #socket = new Socket();
  readonly #client: pg.Client;
  readonly #address: Address;
  readonly #timeout: number;
  readonly #meter: ReplyMeter;
  #excess: QueryError | undefined;
  #busy = 0;

  constructor(address: Address, { timeout, maxResponseBytes }: PoolSettings) {
    const { host, port = 5432, database, user, password, security, tls } = address;
    this.#address = address;
    this.#timeout = timeout;
    this.#meter = new ReplyMeter(maxResponseBytes, (reason) => {
      this.#excess = new QueryError(reason);
      this.destroy();
    });
    this.#client = new pg.Client({
      ...{ host, port, database, user, password, types: AS_TEXT, application_name: 'matrix-identity-kit' },
      stream: () => this.#socket,
      ssl: security !== 'none' && {
        ...{ ...tls, host, rejectUnauthorized: checksIssuer(security) },
        ...(security === 'verify-ca' && { checkServerIdentity: () => undefined }),
      },
    });
    this.#client.on('error', () => this.#socket.destroy());
  }

  get isOpen(): boolean {
    return !this.#socket.destroyed;
  }

  async ready(): Promise<void> {
    await this.#client.connect().catch((error: unknown) => {
      throw classify(error);
    });
    // By now this is the decrypted stream, if there is one.
    this.#meter.watch(this.#client.connection.stream);
  }

  async query(sql: string, values: readonly string[], limit: number): Promise<Table> {
    try {
      await this.#declare(sql, values);
    } catch (error) {
      // A letter that the database's encoding lacks is in none of its rows.
      if (!(error instanceof QueryError && error.message.includes('22P05'))) throw error;
      await this.#send('ROLLBACK');
      return NO_ROWS;
    }
    return this.#send(`FETCH ${limit} FROM found; ROLLBACK`);
  }

  async list(sql: string): Promise<() => Promise<Table>> {
    await this.#declare(sql, []);
    return () => this.#send(`FETCH ${PAGE_ROWS} FROM found`);
  }

  execute(sql: string, values: readonly string[] = []): Promise<Table> {
    return this.#send(sql, values);
  }

  destroy(): void {
    if (this.#busy > 0 && this.isOpen) this.#cancel();
    this.#socket.destroy();
  }

  async #declare(sql: string, values: readonly string[]): Promise<void> {
    const { schema } = this.#address;
    const settings = [`statement_timeout = ${this.#timeout}`, 'cursor_tuple_fraction = 1'];
    if (schema) settings.push(`search_path = ${schema.split(',').map(pg.escapeIdentifier).join(', ')}`);
    await this.#send(['BEGIN READ ONLY', ...settings.map((setting) => `SET LOCAL ${setting}`)].join('; '));
    await this.#send(`DECLARE found NO SCROLL CURSOR FOR ${sql}`, values);
  }

  async #send(text: string, values: readonly string[] = []): Promise<Table> {
    this.#busy++;
    this.#meter.reset();
    try {
      const [result] = [await this.#client.query({ text, values: [...values], rowMode: 'array' })].flat();
      if (this.#excess) throw this.#excess;
      return { columns: result?.fields.map(({ name }) => name) ?? [], rows: (result?.rows ?? []) as Row[] };
    } catch (error) {
      const failure = this.#excess ?? classify(error);
      if (!(failure instanceof QueryError)) this.#socket.destroy();
      throw failure;
    } finally {
      this.#busy--;
    }
  }

  /** PostgreSQL goes on with a query whose client has gone, unless it is told on another connection. */
  #cancel(): void {
    const { host, port = 5432 } = this.#address;
    const { processID, secretKey } = this.#client as unknown as Record<string, unknown>;
    if (typeof processID !== 'number' || typeof secretKey !== 'number') return;
    const request = Buffer.alloc(16);
    [16, CANCEL_REQUEST, processID, secretKey].forEach((word, at) => request.writeInt32BE(word | 0, 4 * at));
    const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
    socket.on('error', () => undefined).setTimeout(CANCEL_WAIT_MS, () => socket.destroy());
    socket.unref().resume().end(request);
  }
}
