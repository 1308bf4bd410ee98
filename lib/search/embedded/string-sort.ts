import type { Pacer } from '../../runtime/pacer.js';
import type { StringTable } from '../../runtime/string-table.js';

const WORK_PER_SLICE = 20_000;

/**
 * Multikey quicksort, two characters at a time. Unlike `Array.prototype.sort` it can stop and go on, and it reads
 * each string's characters once for each depth rather than once for each comparison. No string may hold NUL.
 */
class Sorter {
  readonly order: Int32Array;
  readonly repeats: Uint8Array;
  readonly #keys: Uint32Array;
  readonly #chars: StringTable['chars'];
  readonly #starts: Int32Array;
  /** The ranges still to sort: low, high, depth, and whether their keys are loaded. */
  readonly #pending: number[];

  constructor(table: StringTable) {
    this.order = new Int32Array(table.size);
    for (let index = 0; index < table.size; index++) this.order[index] = index;
    this.repeats = new Uint8Array(table.size);
    this.#keys = new Uint32Array(table.size);
    this.#chars = table.chars;
    this.#starts = table.starts.items;
    this.#pending = table.size > 1 ? [0, table.size, 0, 0] : [];
  }

  /** Sorts for a moment. Returns false once it is done. */
  advance(): boolean {
    const pending = this.#pending;
    for (let work = 0; work < WORK_PER_SLICE && pending.length > 0;) {
      const loaded = pending.pop();
      const depth = pending.pop() ?? 0;
      const high = pending.pop() ?? 0;
      const low = pending.pop() ?? 0;
      if (loaded) this.#partition(low, high, depth);
      else this.#load(low, high, depth);
      work += high - low;
    }
    return pending.length > 0;
  }

  #load(low: number, high: number, depth: number): void {
    const chars = this.#chars;
    for (let index = low; index < high; index++) {
      const string = this.order[index]!;
      const from = this.#starts[string]! + depth;
      const left = this.#starts[string + 1]! - from;
      this.#keys[index] = (left > 0 ? chars[from]! << 16 : 0) | (left > 1 ? chars[from + 1]! : 0);
    }
    this.#pending.push(low, high, depth, 1);
  }

  #partition(low: number, high: number, depth: number): void {
    const keys = this.#keys;
    const pivot = keys[high - low < 8 ? low : low + Math.floor(Math.random() * (high - low))]!;
    let less = low;
    let more = high;
    for (let index = low; index < more;) {
      const key = keys[index]!;
      if (key < pivot) this.#swap(less++, index++);
      else if (key > pivot) this.#swap(index, --more);
      else index++;
    }
    if (less - low > 1) this.#pending.push(low, less, depth, 1);
    if (high - more > 1) this.#pending.push(more, high, depth, 1);
    if (more - less < 2) return;
    if ((pivot & 0xffff) === 0) this.repeats.fill(1, less + 1, more);
    else this.#pending.push(less, more, depth + 2, 0);
  }

  #swap(a: number, b: number): void {
    const { order } = this;
    const keys = this.#keys;
    const string = order[a]!;
    const key = keys[a]!;
    order[a] = order[b]!;
    keys[a] = keys[b]!;
    order[b] = string;
    keys[b] = key;
  }
}

export interface Sorted {
  /** The numbers of a table's strings, in the order of their UTF-16 units. */
  readonly order: Int32Array;
  /** 1 at each place in that whose string equals the one before. */
  readonly repeats: Uint8Array;
}

export async function sortStrings(table: StringTable, pacer: Pacer): Promise<Sorted> {
  const sorter = new Sorter(table);
  while (sorter.advance()) if (pacer.due) await pacer.rest();
  return { order: sorter.order, repeats: sorter.repeats };
}
