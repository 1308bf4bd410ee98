const TURNS_PER_RUN = 200;

/** Spreads a question that seldom has a new answer over the runs. Everybody has a turn in each round. */
export class Turns {
  /** Those who have had theirs. */
  readonly #served = new Set<string>();
  #current = new Set<string>();
  #hasQueue = false;

  nextRun(): void {
    if (this.#hasQueue) for (const userId of this.#current) this.#served.add(userId);
    else this.#served.clear();
    this.#current = new Set();
    this.#hasQueue = false;
  }

  /** The answer stays the same until the next run. */
  has(userId: string): boolean {
    if (this.#current.has(userId)) return true;
    if (this.#served.has(userId)) return false;
    if (this.#current.size < TURNS_PER_RUN) return !!this.#current.add(userId);
    this.#hasQueue = true;
    return false;
  }
}
