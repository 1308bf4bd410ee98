/** Lets a number of calls through at once, and has a bounded queue from which a cancelled call leaves at once. */
export class ConcurrencyLimit {
  readonly #size: number;
  readonly #maxWaiting: number;
  readonly #sizeSetting: string;
  readonly #waiting = new Set<() => void>();
  #inside = 0;

  constructor(size: number, maxWaiting: number, sizeSetting = 'concurrency') {
    this.#sizeSetting = sizeSetting;
    this.#size = size;
    this.#maxWaiting = maxWaiting;
  }

  /** Resolves to what must be called, once, on the way out. */
  async enter(signal: AbortSignal): Promise<() => void> {
    signal.throwIfAborted();
    if (this.#inside < this.#size) this.#inside++;
    else await this.#turn(signal);
    return () => {
      const [next] = this.#waiting;
      if (next) next();
      else this.#inside--;
    };
  }

  async through<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const leave = await this.enter(signal);
    try {
      signal.throwIfAborted();
      return await work();
    } finally {
      leave();
    }
  }

  #turn(signal: AbortSignal): Promise<void> {
    if (this.#waiting.size >= this.#maxWaiting) {
      throw new Error(
        `was not run: ${this.#size} are running (${this.#sizeSetting}) and ${this.#maxWaiting} calls wait (maxQueue)`,
      );
    }
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.#waiting.delete(admit);
        reject(signal.reason as Error);
      };
      const admit = (): void => {
        this.#waiting.delete(admit);
        signal.removeEventListener('abort', leave);
        resolve();
      };
      this.#waiting.add(admit);
      signal.addEventListener('abort', leave, { once: true });
    });
  }
}
