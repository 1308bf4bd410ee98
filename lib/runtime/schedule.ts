import { setImmediate as nextTurn } from 'node:timers/promises';

const FIRST_RETRY_MS = 2000;

/** Runs a job now and then, one run at a time, and sooner after a failure. */
export class Schedule<T> {
  readonly #job: (asked: boolean) => Promise<T>;
  readonly #interval: number;
  readonly #wentWell: (result: T) => boolean;
  #running: Promise<unknown> = Promise.resolve();
  #next: { readonly result: Promise<T>; asked: boolean } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #failures = 0;
  #repeating = false;

  /** `asked` tells the job that somebody called `run`, rather than that its time has come. */
  constructor(job: (asked: boolean) => Promise<T>, interval: number, wentWell: (result: T) => boolean) {
    this.#job = job;
    this.#interval = interval;
    this.#wentWell = wentWell;
  }

  /** Resolves when the run in progress, if any, has ended one way or the other. */
  get settled(): Promise<unknown> {
    return this.#running;
  }

  start(): void {
    this.#repeating = true;
    void this.#queue();
  }

  /** A run that begins after this call, since one in progress may have read past what the caller has changed. */
  run(): Promise<T> {
    const next = this.#queue();
    next.asked = true;
    return next.result;
  }

  stop(): void {
    this.#repeating = false;
    clearTimeout(this.#timer);
  }

  #queue(): { readonly result: Promise<T>; asked: boolean } {
    if (this.#next) return this.#next;
    clearTimeout(this.#timer);
    // Waiting a turn lets `start()` and a `run()` right after it share one run.
    const result = this.#running
      .then(() => nextTurn())
      .then(() => {
        const asked = this.#next?.asked ?? false;
        this.#next = undefined;
        return this.#job(asked);
      });
    this.#running = result.then(
      (outcome) => this.#plan(this.#wentWell(outcome)),
      () => this.#plan(false),
    );
    return (this.#next = { result, asked: false });
  }

  #plan(succeeded: boolean): void {
    this.#failures = succeeded ? 0 : this.#failures + 1;
    if (!this.#repeating || this.#next) return;
    const delay = succeeded ? this.#interval : Math.min(this.#interval, FIRST_RETRY_MS * 2 ** (this.#failures - 1));
    this.#timer = setTimeout(() => this.#queue(), delay).unref();
  }
}
