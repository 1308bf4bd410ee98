import { KitError } from '../contracts/errors.js';
import type { Logger } from '../contracts/logger.js';
import { endsWithin } from '../runtime/waiting.js';
import { Lease } from '../state/lease.js';
import type { State } from '../state/state.js';

const CLOSE_WAIT_MS = 5000;

/** Work that only one at a time may do, of all the kits and commands on one state. */
export interface Job<T = unknown> {
  /** Runs with the same name exclude each other. */
  readonly name: string;
  /** Milliseconds for which a process that dies in a run holds up the others. */
  readonly lease: number;
  /** It must stop when `signal` fires: the kit is closing, or another may be taking over. */
  run(signal: AbortSignal): Promise<T>;
}

/** Runs jobs, each under a lease that is held for one run, so that a command beside `serve` gets its turn. */
export class Jobs {
  readonly #state: State;
  readonly #logger: Logger;
  readonly #runs = new Map<AbortController, Promise<unknown>>();
  #closed: KitError | undefined;

  constructor(state: State, logger: Logger) {
    this.#state = state;
    this.#logger = logger;
  }

  /** Waits for its turn, runs once and gives the result. The kit need not be started. It rejects if the lease was lost. */
  async runOnce<T>(job: Job<T>, signal?: AbortSignal): Promise<T> {
    if (this.#closed) throw this.#closed;
    signal?.throwIfAborted();
    const stop = new AbortController();
    const cancel = (): void => stop.abort(signal?.reason);
    signal?.addEventListener('abort', cancel);
    const run = this.#runLeased(job, stop);
    this.#runs.set(stop, run);
    try {
      return await run;
    } finally {
      this.#runs.delete(stop);
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** Resolves when the leases are given back. That of a run which ignores its signal is left to expire. */
  async close(): Promise<void> {
    this.#closed = new KitError('closed', 'The kit is closed.');
    for (const stop of this.#runs.keys()) stop.abort(this.#closed);
    await endsWithin(Promise.allSettled(this.#runs.values()), CLOSE_WAIT_MS);
  }

  async #runLeased<T>(job: Job<T>, stop: AbortController): Promise<T> {
    const { name } = job;
    const lease = new Lease(this.#state, name, job.lease);
    lease.lost.addEventListener('abort', () => stop.abort(lease.lost.reason));
    await lease.acquire(stop.signal, () => this.#logger.info({ job: name }, `${name}: waiting for another run to end`));
    try {
      stop.signal.throwIfAborted();
      // A lost lease is the cause of whatever the job then throws.
      return await job.run(stop.signal).finally(() => lease.lost.throwIfAborted());
    } finally {
      await lease.release();
    }
  }
}
