/**
 * Remembers the latest results, in two generations of `size` each. It is for work of a few microseconds, which an exact
 * LRU's bookkeeping would cost as much as.
 */
export class Memo<V> {
  readonly #size: number;
  #young = new Map<string, V>();
  #old = new Map<string, V>();

  constructor(size: number) {
    this.#size = size;
  }

  get(key: string): V | undefined {
    const young = this.#young.get(key);
    if (young !== undefined) return young;
    const old = this.#old.get(key);
    return old === undefined ? undefined : this.set(key, old);
  }

  set(key: string, value: V): V {
    if (this.#young.size >= this.#size) [this.#old, this.#young] = [this.#young, new Map<string, V>()];
    this.#young.set(key, value);
    return value;
  }
}
