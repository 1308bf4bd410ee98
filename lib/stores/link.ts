import { setMaxListeners } from 'node:events';
import type { CallContext, CallOptions, Realm } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Logger } from '../contracts/logger.js';
import { messageOf, redact } from '../runtime/redact.js';
import { inBatches } from './stream.js';

/** What all the links of one kit share. */
export interface LinkEnvironment {
  readonly realm: Realm;
  readonly logger: Logger;
  readonly timeout: number;
}

export interface LinkCall extends CallOptions {
  /** Replaces the link's own time limit. `Infinity` is for work that bounds itself. */
  readonly timeout?: number;
  /** The password or token that the call carries, to be kept out of errors. */
  readonly secret?: string;
  /** The names of links that the call makes calls through, whose failures are their own. */
  readonly passOn?: readonly string[];
}

// A part that keeps its own time gets to fail first, since it can say more about why.
const GRACE_MS = 100;

/**
 * The way to a store, the homeserver or the index. Every call ends in time, even if the other side ignores its
 * signal, and every failure becomes an `UnavailableError` that is safe to log.
 */
export class Link<Target> {
  readonly name: string;
  readonly target: Target;
  readonly #environment: LinkEnvironment;
  readonly #timeout: number;
  /** The operations that failed last time, with the reason that was logged. */
  readonly #failing = new Map<string, string>();
  readonly #running = new Set<(reason: unknown) => void>();
  #closed = false;

  constructor(name: string, target: Target, environment: LinkEnvironment, ownTimeout?: number) {
    this.name = name;
    this.target = target;
    this.#environment = environment;
    this.#timeout = ownTimeout === undefined ? environment.timeout : ownTimeout + GRACE_MS;
  }

  async call<T>(operation: string, options: LinkCall, run: (context: CallContext) => Promise<T>): Promise<T> {
    options.signal?.throwIfAborted();
    if (this.#closed) throw this.#closedError();
    try {
      const result = await this.#race(options, run);
      this.recovered(operation);
      return result;
    } catch (error) {
      options.signal?.throwIfAborted();
      if (error instanceof UnavailableError && options.passOn?.includes(error.store)) throw error;
      throw this.failure(operation, error, options.secret);
    }
  }

  /** Reads a listing in batches. The time limit is for each item, and the caller says when it has `recovered`. */
  async *stream<T>(operation: string, open: (context: CallContext) => AsyncIterable<T>): AsyncGenerator<T[]> {
    if (this.#closed) throw this.#closedError();
    const { logger, realm } = this.#environment;
    const controller = new AbortController();
    const { signal } = controller;
    const stop = (reason: unknown): void => controller.abort(reason);
    const expire = (): void => stop(new Error(`the listing gave no row for ${this.#timeout} ms`));
    setMaxListeners(0, signal);
    this.#running.add(stop);
    let finished = false;
    try {
      yield* inBatches(open({ signal, logger, realm }), { timeout: this.#timeout, signal, expire });
      finished = true;
    } catch (error) {
      throw this.failure(operation, error);
    } finally {
      this.#running.delete(stop);
      if (!finished) controller.abort();
    }
  }

  recovered(operation: string): void {
    if (this.#failing.delete(operation)) this.#log('info', operation, `${this.name}: ${operation} works again`);
  }

  /** Ends the calls in flight, and refuses new ones. */
  close(): void {
    this.#closed = true;
    for (const stop of this.#running) stop(this.#closedError());
  }

  async #race<T>(options: LinkCall, run: (context: CallContext) => Promise<T>): Promise<T> {
    const { signal, requester, timeout = this.#timeout } = options;
    const { logger, realm } = this.#environment;
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);

    let fail: (reason: unknown) => void = () => undefined;
    const stop = (reason: unknown): void => {
      fail(reason);
      controller.abort(reason);
    };
    const cancel = (): void => stop(signal?.reason);
    const expire = (): void => stop(new UnavailableError(this.name, `no answer within ${timeout} ms`));
    const timer = Number.isFinite(timeout) ? setTimeout(expire, timeout) : undefined;
    signal?.addEventListener('abort', cancel);
    this.#running.add(stop);
    try {
      return await new Promise<T>((resolve, reject) => {
        fail = reject;
        Promise.resolve(run({ signal: controller.signal, logger, realm, requester })).then(resolve, stop);
      });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
      this.#running.delete(stop);
    }
  }

  /** Logs a failure, unless it is the same as last time, and gives the error to throw for it. */
  failure(operation: string, error: unknown, secret?: string): UnavailableError {
    if (this.#closed) return this.#closedError();
    // The original is not kept as a cause: HTTP clients and drivers hang whole requests on their errors.
    const reason = error instanceof UnavailableError ? error.reason : redact(messageOf(error), secret);
    const failure = new UnavailableError(this.name, reason);
    this.#log(this.#failing.get(operation) === reason ? 'debug' : 'warn', operation, failure.message);
    this.#failing.set(operation, reason);
    return failure;
  }

  #closedError(): UnavailableError {
    return new UnavailableError(this.name, 'the kit is closed');
  }

  #log(level: keyof Logger, operation: string, message: string): void {
    this.#environment.logger[level]({ store: this.name, operation }, message);
  }
}

/** Runs a call, and gives its outage as a value. Cancellation is still thrown. */
export async function orOutage<T>(call: Promise<T>): Promise<T | UnavailableError> {
  try {
    return await call;
  } catch (error) {
    if (error instanceof UnavailableError) return error;
    throw error;
  }
}
