import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 5;
const STEPS_PER_LOOK = 4096;

/** Lets a long loop share the event loop: `if (pacer.due) await pacer.rest()`. */
export class Pacer {
  readonly #signal: AbortSignal | undefined;
  #until = performance.now() + SLICE_MS;

  /** Once `signal` has fired, the next rest throws its reason. */
  constructor(signal?: AbortSignal) {
    this.#signal = signal;
  }

  get due(): boolean {
    return performance.now() >= this.#until;
  }

  async rest(): Promise<void> {
    await nextTurn();
    this.#signal?.throwIfAborted();
    this.#until = performance.now() + SLICE_MS;
  }

  /** For a loop whose steps are too short to look at the clock after each. */
  async inSlices(count: number, steps: (from: number, to: number) => void): Promise<void> {
    for (let from = 0; from < count; from += STEPS_PER_LOOK) {
      steps(from, Math.min(count, from + STEPS_PER_LOOK));
      if (this.due) await this.rest();
    }
  }
}
