/** The pause after some failures in a row. It doubles each time. */
export const backoff = (failures: number, first: number, longest: number): number =>
  Math.min(longest, first * 2 ** Math.max(0, failures - 1));

const MAX_TIMER_MS = 2 ** 31 - 1;

/** Runs work that says when it is next due, one run at a time. Its timer does not keep the process alive. */
export class Alarm {
  readonly #work: () => Promise<number>;
  readonly #onFailure: (error: unknown) => void;
  #running: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #dueAt = Infinity;
  #failures = 0;
  #isStopped = false;

  /** `work` resolves to the milliseconds until its next run, or to `Infinity`. After a failure it runs again soon. */
  constructor(work: () => Promise<number>, onFailure: (error: unknown) => void) {
    this.#work = work;
    this.#onFailure = onFailure;
  }

  get isStopped(): boolean {
    return this.#isStopped;
  }

  /** A run will begin after this call, and at the latest in `ms`. */
  ringIn(ms: number): void {
    this.#dueAt = Math.min(this.#dueAt, performance.now() + ms);
    clearTimeout(this.#timer);
    if (this.#isStopped || this.#running || this.#dueAt === Infinity) return;
    const wait = Math.min(MAX_TIMER_MS, Math.max(0, this.#dueAt - performance.now()));
    this.#timer = setTimeout(() => void (this.#running = this.#run()), wait).unref();
  }

  /** Resolves when the run in progress, if any, has ended. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    await this.#running;
  }

  async #run(): Promise<void> {
    this.#dueAt = Infinity;
    const next = await this.#work().then(
      (ms) => ((this.#failures = 0), ms),
      (error: unknown) => {
        if (!this.#isStopped) this.#onFailure(error);
        return backoff(++this.#failures, 1000, 60_000);
      },
    );
    this.#running = undefined;
    this.ringIn(next);
  }
}
