import { UnavailableError } from '../../lib/contracts/errors.js';
import { untilAborted } from '../../lib/runtime/waiting.js';
import { withDefault } from '../../lib/settings/setting.js';
import { type Duration, duration, integer } from '../../lib/settings/values.js';
import { ConcurrencyLimit } from './concurrency-limit.js';
import { DEFAULT_REPLY_BYTES } from './store-settings.js';

/** How a directory or a database is called. */
export interface PoolOptions {
  /** For one call, and for each page of a listing; 10 s by default. */
  readonly timeout?: Duration;
  /** Bytes in one reply, or one page of a listing; 16 MiB by default. */
  readonly maxResponseBytes?: number;
  /** Connections in use at once, listings aside; 8 by default. */
  readonly maxConnections?: number;
  /** Calls that may wait for one; 1,000 by default. */
  readonly maxQueue?: number;
}

export const poolFields = {
  timeout: withDefault(duration(), 10_000),
  maxResponseBytes: withDefault(integer(1), DEFAULT_REPLY_BYTES),
  maxConnections: withDefault(integer(1, 1000), 8),
  maxQueue: withDefault(integer(0), 1000),
};

export type PoolSettings = Readonly<Record<keyof PoolOptions, number>>;

export interface Connection {
  /** False once either side has closed it. */
  readonly isOpen: boolean;
  /** Closes it at once, which fails whatever it is doing. */
  destroy(): void;
}

/** Opens a connection. It hands it to `made` before it waits for anything, so that it can be closed meanwhile. */
export type Connect<C> = (made: (connection: Connection) => void) => Promise<C>;

// Firewalls drop a silent connection without telling either end.
const IDLE_MS = 30_000;

/** Lends connections, each to one call at a time, so that cancelling a call is closing its connection. */
export class Pool<C extends Connection> {
  readonly #owner: string;
  readonly #connect: Connect<C>;
  readonly #onDistrust: ((connection: C) => void) | undefined;
  readonly #settings: PoolSettings;
  readonly #limit: ConcurrencyLimit;
  readonly #opening: ConcurrencyLimit;
  readonly #all = new Set<Connection>();
  readonly #idle = new Map<C, NodeJS.Timeout>();
  #closed = false;

  constructor(owner: string, settings: PoolSettings, connect: Connect<C>, onDistrust?: (connection: C) => void) {
    this.#onDistrust = onDistrust;
    this.#owner = owner;
    this.#connect = connect;
    this.#settings = settings;
    this.#limit = new ConcurrencyLimit(settings.maxConnections, settings.maxQueue, 'maxConnections');
    this.#opening = new ConcurrencyLimit(settings.maxConnections, settings.maxQueue, 'maxConnections');
  }

  /** For a read. If a connection that lay idle turns out to be dead, `work` runs once more on a new one. */
  use<T>(signal: AbortSignal, work: (connection: C) => Promise<T>): Promise<T> {
    return this.#limit.through(signal, async () => {
      const outcome = { stale: false };
      const lend = (connection: C): Promise<T> =>
        this.within(connection, signal, work, outcome).finally(() => this.#keep(connection));
      const reused = this.#take();
      try {
        if (reused) return await lend(reused);
      } catch (error) {
        if (!outcome.stale) throw error;
        this.#dropIdle();
      }
      return lend(await this.open(signal));
    });
  }

  /** On a connection of its own, which nobody uses afterwards. */
  once<T>(signal: AbortSignal, work: (connection: C) => Promise<T>): Promise<T> {
    return this.#limit.through(signal, async () => {
      const connection = await this.open(signal);
      return this.within(connection, signal, work).finally(() => connection.destroy());
    });
  }

  /** A new connection, which the caller must destroy. */
  async open(signal: AbortSignal): Promise<C> {
    const leave = await this.#opening.enter(signal);
    // It goes on when the caller gives up. Searches are shorter than the wait for a dead host, and would never get past one.
    const opening = this.#connect((made) => this.#track(made)).finally(leave);
    try {
      return await untilAborted(opening, signal);
    } catch (error) {
      opening.then(
        (late) => this.#keep(late),
        () => undefined,
      );
      throw error;
    }
  }

  /** Runs one step on a connection, and closes that if the step fails, is late or is cancelled. */
  async within<T>(
    connection: C,
    signal: AbortSignal,
    step: (connection: C) => Promise<T>,
    outcome = { stale: false },
  ): Promise<T> {
    const { timeout } = this.#settings;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Late(this.#owner, `no answer within ${timeout} ms`)), timeout);
    });
    try {
      signal.throwIfAborted();
      return await untilAborted(Promise.race([step(connection), late]), signal);
    } catch (error) {
      const isLate = error instanceof Late || signal.reason instanceof UnavailableError;
      outcome.stale = !connection.isOpen && !isLate && !signal.aborted;
      connection.destroy();
      if (isLate) this.distrust(connection);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Its server is not serving, and the idle connections lead there too. */
  distrust(connection: C): void {
    this.#dropIdle();
    this.#onDistrust?.(connection);
  }

  close(): void {
    this.#closed = true;
    this.#dropIdle();
    for (const connection of this.#all) connection.destroy();
  }

  #track(connection: Connection): void {
    for (const other of this.#all) if (!other.isOpen) this.#all.delete(other);
    this.#all.add(connection);
    if (!this.#closed) return;
    connection.destroy();
    throw new UnavailableError(this.#owner, 'the store is closed');
  }

  #take(): C | undefined {
    for (const [connection, timer] of [...this.#idle].reverse()) {
      clearTimeout(timer);
      this.#idle.delete(connection);
      if (connection.isOpen) return connection;
    }
    return undefined;
  }

  #keep(connection: C): void {
    const drop = (): void => {
      this.#idle.delete(connection);
      connection.destroy();
    };
    if (!connection.isOpen || this.#closed || this.#idle.size >= this.#settings.maxConnections) drop();
    else this.#idle.set(connection, setTimeout(drop, IDLE_MS).unref());
  }

  #dropIdle(): void {
    for (let connection = this.#take(); connection; connection = this.#take()) connection.destroy();
  }
}

class Late extends UnavailableError {}
