import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 5;

/** Lets a long loop share the event loop: `if (pacer.due) await pacer.rest()`. */
export class Pacer {
  #until = performance.now() + SLICE_MS;

  get due(): boolean {
    return performance.now() >= this.#until;
  }

  async rest(): Promise<void> {
    await nextTurn();
    this.#until = performance.now() + SLICE_MS;
  }
}
