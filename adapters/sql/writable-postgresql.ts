import { UnavailableError } from '../../lib/contracts/errors.js';
import type { Finding } from '../../lib/contracts/store.js';
import { section } from '../../lib/settings/section.js';
import { optional, refine, type Setting, setting } from '../../lib/settings/setting.js';
import { text, word } from '../../lib/settings/values.js';
import { type Connect, Pool, poolFields, type PoolSettings } from '../wire/pool.js';
import { tlsSetting } from '../wire/tls-settings.js';
import type { Address } from './address.js';
import { describeOutage, openSession, withoutPassword } from './connector.js';
import { describeEndpoint } from './endpoints.js';
import { locationOf } from './location.js';
import { QueryError, type Row, type WritableSession } from './session.js';

/** Runs one of the kit's own statements. */
export type Execute = (sql: string, values?: readonly string[]) => Promise<readonly Row[]>;

export interface ConnectionSettings extends PoolSettings {
  /** Where it is set, for errors. */
  readonly name: string;
  readonly address: Address;
}

/** The SQL store's keys for a connection, or just the connection string. It gives `undefined` only along with an error. */
export function connectionSetting(name: string, directory: string): Setting<ConnectionSettings | undefined> {
  const fields = section({ ...poolFields, connection: word, password: optional(text), tls: tlsSetting(directory) });
  const whole = refine(fields, ({ connection, password, tls, ...limits }, reject) => {
    const given = { connection, password, tls, type: undefined, database: undefined };
    const address = locationOf(given, 'postgresql', directory, (_, predicate) => reject('connection', predicate));
    return typeof address === 'object' ? { ...limits, name, address } : undefined;
  });
  return setting(
    (input, context) => whole.validate(typeof input === 'string' ? { connection: input } : input, context),
    fields,
  );
}

// Nobody cancels these calls. The pool gives each a time limit.
const uncancelled = (): AbortSignal => new AbortController().signal;

const executeOn =
  (session: WritableSession): Execute =>
  async (sql, values) =>
    (await session.execute(sql, values)).rows;

/** Connections to a database in which the kit keeps data of its own. Each statement is a transaction by itself. */
export class WritablePostgresql {
  readonly #settings: ConnectionSettings;
  readonly #pool: Pool<WritableSession>;
  readonly #prepare: (execute: Execute) => Promise<void>;
  readonly #prepared = new WeakSet<WritableSession>();
  #skipped: readonly Finding[] = [];

  /** `prepare` runs on each connection before its first `read` or `write`. */
  constructor(settings: ConnectionSettings, prepare: (execute: Execute) => Promise<void>) {
    this.#settings = settings;
    this.#prepare = prepare;
    this.#pool = new Pool(settings.name, settings, (made) => this.#connect(made));
  }

  /** The servers, without anything secret. */
  get place(): string {
    const { address } = this.#settings;
    return [address, ...address.fallbacks].map(describeEndpoint).join(', ');
  }

  /** What is amiss with a connection that works. */
  get findings(): Finding[] {
    const { name, address } = this.#settings;
    return [...this.#skipped, ...address.warnings.map((words) => ({ problem: `${name} ${words}`, warning: true }))];
  }

  read(sql: string, values: readonly string[]): Promise<readonly Row[]> {
    return this.#use(async (session) => {
      await this.#prepareOnce(session);
      return executeOn(session)(sql, values);
    });
  }

  /** Sent at most once: if the connection breaks, the statement may have taken effect. */
  write(sql: string, values: readonly string[] = []): Promise<readonly Row[]> {
    let sent: Promise<readonly Row[]> | undefined;
    return this.#use(async (session) => {
      if (sent) return sent;
      // Finds a connection that died while idle, at a point where the pool can safely try another.
      await (this.#prepared.has(session) ? session.execute('SELECT 1') : this.#prepareOnce(session));
      return (sent = executeOn(session)(sql, values));
    });
  }

  /** Without `prepare`, for a look that must change nothing. */
  inspect<T>(look: (execute: Execute) => Promise<T>): Promise<T> {
    return this.#use((session) => look(executeOn(session)));
  }

  close(): void {
    this.#pool.close();
  }

  async #prepareOnce(session: WritableSession): Promise<void> {
    if (!this.#prepared.has(session)) await this.#prepare(executeOn(session));
    this.#prepared.add(session);
  }

  async #use<T>(work: (session: WritableSession) => Promise<T>): Promise<T> {
    const { name, address } = this.#settings;
    try {
      return await this.#pool.use(uncancelled(), work);
    } catch (error) {
      if (error instanceof QueryError)
        throw new UnavailableError(name, `PostgreSQL refused: ${withoutPassword(error, address)}`);
      throw error instanceof UnavailableError ? error : this.#outage(error);
    }
  }

  #outage(error: unknown): UnavailableError {
    const { name, address } = this.#settings;
    return new UnavailableError(name, describeOutage(error, address, name));
  }

  async #connect(made: Parameters<Connect<WritableSession>>[0]): Promise<WritableSession> {
    const settings = { ...this.#settings, dialect: 'postgresql' } as const;
    const { session, skipped } = await openSession(settings.address, settings, (opening) => {
      made(opening);
      return this.#pool.within(opening as WritableSession, uncancelled(), async (own) => {
        await own.ready();
        // Failing here moves on to the next host, which after a failover is the one that takes writes.
        const [row] = await executeOn(own)('SHOW transaction_read_only');
        if (row?.[0] === 'on') throw new Error('it is read-only');
      });
    }).catch((error: unknown) => {
      // With several hosts, the error already names each.
      throw settings.address.fallbacks.length > 0 ? error : this.#outage(error);
    });
    this.#skipped = skipped;
    return session as WritableSession;
  }
}
