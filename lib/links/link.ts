import { setMaxListeners } from 'node:events';
import type { CallContext, CallOptions, Realm } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import { messageOf } from '../runtime/message.js';
import { redact, redactOwn, withoutPersonal } from '../runtime/redact.js';
import type { Metrics, Outcome } from '../telemetry/metrics.js';
import type { RequestLog } from '../telemetry/request-log.js';
import { Breaker } from './breaker.js';
import { InFlightCalls } from './in-flight-calls.js';
import { OutageLog } from './outage-log.js';
import type { Probe } from './probe.js';
import { inBatches } from './stream.js';

/** What all the links of one kit share. */
export interface LinkEnvironment {
  readonly realm: Realm;
  readonly log: RequestLog;
  readonly metrics: Metrics;
  readonly timeout: number;
}

export interface LinkCall extends CallOptions {
  /** Replaces the link's own time limit. `Infinity` is for work that bounds itself. */
  readonly timeout?: number;
  /** The password or token that the call carries, to be kept out of errors. */
  readonly secret?: string;
  /** Likewise, the search term or the addresses. */
  readonly personal?: readonly string[];
  /** The names of links that the call makes calls through, whose failures are their own. */
  readonly passOn?: readonly string[];
  /** All that the answer depends on, besides the operation and the requester. With it, identical calls in flight are merged. */
  readonly key?: string;
  /** With it, the operation has a circuit breaker. */
  readonly probe?: Probe;
}

type Run<T> = (context: CallContext) => Promise<T>;

// A part that keeps its own time gets to fail first, since it can say more about why.
const GRACE_MS = 100;

class Timeout extends UnavailableError {}

export interface LinkTraits {
  /** Milliseconds that the target allows itself for a call. */
  readonly timeout?: number;
  /** Its reads wait for nothing, so there is nothing to time or to cancel. */
  readonly isImmediate?: boolean;
}

/**
 * The way to a store, the homeserver or the index. Every call ends in time, even if the other side ignores its
 * signal, and every failure becomes an `UnavailableError` that is safe to log.
 */
export class Link<Target> {
  readonly name: string;
  readonly target: Target;
  readonly #environment: LinkEnvironment;
  readonly #timeout: number;
  readonly #ownTimeout: number;
  readonly #immediate: CallContext | undefined;
  readonly #outages: OutageLog;
  readonly #inFlight = new InFlightCalls();
  readonly #breakers = new Map<string, Breaker>();
  readonly #running = new Set<(reason: unknown) => void>();
  #closed = false;

  constructor(name: string, target: Target, environment: LinkEnvironment, traits: LinkTraits = {}) {
    this.name = name;
    this.target = target;
    this.#environment = environment;
    this.#timeout = traits.timeout === undefined ? environment.timeout : traits.timeout + GRACE_MS;
    this.#immediate = traits.isImmediate
      ? { signal: new AbortController().signal, logger: environment.log.of(), realm: environment.realm }
      : undefined;
    this.#ownTimeout = traits.timeout ?? Infinity;
    this.#outages = new OutageLog(name);
  }

  async call<T>(operation: string, options: LinkCall, run: Run<T>): Promise<T> {
    const { signal, requester, key, timeout = this.#timeout } = options;
    signal?.throwIfAborted();
    if (this.#closed) throw this.#closedError();
    const breaker = options.probe && this.#breakers.get(operation);
    if (breaker?.refusal) {
      const { refusal } = breaker;
      if (breaker.wantsTrial(requester)) void orOutage(this.#attempt(operation, options, undefined, run));
      this.#environment.metrics.storeCall(this.name, operation, 'skipped', 0);
      throw refusal;
    }
    if (key === undefined) return this.#attempt(operation, options, signal, run);
    return this.#inFlight.join(JSON.stringify([operation, requester, key]), timeout, signal, (shared) =>
      this.#attempt(operation, options, shared, run),
    );
  }

  /** Reads a listing in batches. The time limit is for each item, and the caller says when it has `recovered`. */
  async *stream<T>(operation: string, open: (context: CallContext) => AsyncIterable<T>): AsyncGenerator<T[]> {
    if (this.#closed) throw this.#closedError();
    const { log, realm, metrics } = this.#environment;
    const controller = new AbortController();
    const { signal } = controller;
    const stop = (reason: unknown): void => controller.abort(reason);
    const expire = (): void => stop(new Error(`the listing gave no row for ${this.#timeout} ms`));
    const began = performance.now();
    setMaxListeners(0, signal);
    this.#running.add(stop);
    let outcome: Outcome = 'cancelled';
    try {
      yield* inBatches(open({ signal, logger: log.of(), realm }), { timeout: this.#timeout, signal, expire });
      outcome = 'ok';
    } catch (error) {
      outcome = 'failed';
      throw this.failure(operation, error);
    } finally {
      metrics.storeCall(this.name, operation, outcome, performance.now() - began);
      this.#running.delete(stop);
      if (outcome !== 'ok') controller.abort();
    }
  }

  recovered(operation: string): void {
    this.#outages.worked(operation, this.#environment.log);
  }

  /** Logs a failure, if it is news, and gives the error to throw for it. */
  failure(operation: string, error: unknown, { secret, personal, signal }: LinkCall = {}): UnavailableError {
    if (this.#closed) return this.#closedError();
    // The original is not kept as a cause: HTTP clients and drivers hang whole requests on their errors.
    const said = error instanceof UnavailableError ? redactOwn(error.reason, secret) : redact(messageOf(error), secret);
    const failure = new UnavailableError(this.name, withoutPersonal(said, personal));
    this.#outages.failed(operation, failure.reason, this.#environment.log.of(signal));
    return failure;
  }

  /** Ends the calls in flight, and refuses new ones. */
  close(): void {
    this.#closed = true;
    for (const breaker of this.#breakers.values()) breaker.stop();
    for (const stop of this.#running) stop(this.#closedError());
  }

  /** `signal` is the caller's, or that of all the callers who share the call. */
  async #attempt<T>(operation: string, options: LinkCall, signal: AbortSignal | undefined, run: Run<T>): Promise<T> {
    const began = performance.now();
    let outcome: Outcome = 'ok';
    try {
      const result = await (this.#immediate && options.timeout !== Infinity
        ? run(this.#immediate)
        : this.#race(options, signal, run));
      this.recovered(operation);
      this.#breakers.get(operation)?.succeeded();
      return result;
    } catch (error) {
      const isLate = this.#isLate(error, began, options.timeout);
      outcome = signal?.aborted ? 'cancelled' : isLate ? 'timeout' : 'failed';
      signal?.throwIfAborted();
      if (error instanceof UnavailableError && options.passOn?.includes(error.store)) throw error;
      const failure = this.failure(operation, error, options);
      if (options.probe && !this.#closed)
        this.#breakerOf(operation).failed(options.requester, { error: failure, isLate }, options.probe);
      throw failure;
    } finally {
      this.#environment.metrics.storeCall(this.name, operation, outcome, performance.now() - began);
    }
  }

  /** Whether our time limit was hit, or the target's own. */
  #isLate(error: unknown, began: number, timeout: number | undefined): boolean {
    return error instanceof Timeout || (timeout !== Infinity && performance.now() - began >= 0.95 * this.#ownTimeout);
  }

  #breakerOf(operation: string): Breaker {
    const breaker =
      this.#breakers.get(operation) ??
      new Breaker({
        attempt: ({ timeout, run }) => {
          const began = performance.now();
          return this.#race({ timeout }, undefined, run).then(
            () => undefined,
            (error: unknown) => ({
              error: this.failure(operation, error),
              isLate: this.#isLate(error, began, timeout),
            }),
          );
        },
        onChange: (isOpen) => this.#environment.metrics.breaker(this.name, operation, isOpen),
        onRecovery: () => this.recovered(operation),
      });
    this.#breakers.set(operation, breaker);
    return breaker;
  }

  async #race<T>(options: LinkCall, signal: AbortSignal | undefined, run: Run<T>): Promise<T> {
    const { requester, timeout = this.#timeout } = options;
    const { log, realm } = this.#environment;
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);

    let fail: (reason: unknown) => void = () => undefined;
    const stop = (reason: unknown): void => {
      fail(reason);
      controller.abort(reason);
    };
    const cancel = (): void => stop(signal?.reason);
    const expire = (): void => stop(new Timeout(this.name, `no answer within ${timeout} ms`));
    const timer = Number.isFinite(timeout) ? setTimeout(expire, timeout) : undefined;
    signal?.addEventListener('abort', cancel);
    this.#running.add(stop);
    try {
      return await new Promise<T>((resolve, reject) => {
        fail = reject;
        const logger = log.of(options.signal, options);
        Promise.resolve(run({ signal: controller.signal, logger, realm, requester })).then(resolve, stop);
      });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
      this.#running.delete(stop);
    }
  }

  #closedError(): UnavailableError {
    return new UnavailableError(this.name, 'the kit is closed');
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
