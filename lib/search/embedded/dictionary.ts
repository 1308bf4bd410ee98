import type { Pacer } from '../../runtime/pacer.js';
import { TYPO_LENGTH } from '../conditions.js';
import { at, firstWhere } from './arrays.js';
import type { StringTable } from './string-table.js';

/** How a term compares with a text. */
const Order = { Before: 0, Equal: 1, Extends: 2, After: 3 } as const;
type Order = (typeof Order)[keyof typeof Order];

/** The distinct keys of a field, sorted. A key's position is its term, so a prefix is a range of terms. */
export class Dictionary {
  readonly size: number;
  readonly chars: Uint16Array;
  readonly starts: Int32Array;
  /** Where each first character begins and ends, if it has a key that is long enough to hold a typo. */
  #initials: number[] = [];

  private constructor(size: number, length: number) {
    this.size = size;
    this.chars = new Uint16Array(length);
    this.starts = new Int32Array(size + 1);
  }

  static async of(table: StringTable, order: Int32Array, pacer: Pacer): Promise<Dictionary> {
    const source = table.starts.items;
    const dictionary = new Dictionary(table.size, at(source, table.size));
    const { chars, starts } = dictionary;
    await pacer.inSlices(table.size, (from, to) => {
      for (let term = from; term < to; term++) {
        let target = at(starts, term);
        const string = at(order, term);
        for (let index = at(source, string); index < at(source, string + 1); index++)
          chars[target++] = at(table.chars, index);
        starts[term + 1] = target;
      }
    });
    dictionary.#findInitials();
    return dictionary;
  }

  lengthOf(term: number): number {
    return at(this.starts, term + 1) - at(this.starts, term);
  }

  /** The terms that equal `text`, or that start with it. */
  range(text: string, asPrefix: boolean): [low: number, high: number] {
    const low = this.#first(0, this.size, 0, text, 0, Order.Equal);
    if (asPrefix) return [low, this.#first(low, this.size, 0, text, 0, Order.After)];
    return [low, low < this.size && this.#compare(low, 0, text, 0) === Order.Equal ? low + 1 : low];
  }

  contains(term: number, text: string): boolean {
    for (let depth = this.lengthOf(term) - text.length; depth >= 0; depth--) {
      const order = this.#compare(term, depth, text, 0);
      if (order === Order.Equal || order === Order.Extends) return true;
    }
    return false;
  }

  /** The terms one edit away. The sorted keys are walked as a trie: follow `text`, and try each edit on the way. */
  near(text: string): number[] {
    const found = new Set<number>();
    const isLong = text.length >= TYPO_LENGTH;
    if (text.length + 1 < TYPO_LENGTH) return [];
    const lookUp = (low: number, high: number, depth: number, rest: string, from: number): void => {
      const term = this.#first(low, high, depth, rest, from, Order.Equal);
      if (term < high && this.#compare(term, depth, rest, from) === Order.Equal) found.add(term);
    };

    let [low, high] = [0, this.size];
    for (let depth = 0; depth <= text.length && low < high; depth++) {
      const typed = depth < text.length ? text.charCodeAt(depth) : -1;
      if (isLong && typed >= 0) lookUp(low, high, depth, text, depth + 1);
      if (isLong && depth + 1 < text.length && text.charCodeAt(depth + 1) !== typed) {
        lookUp(low, high, depth, text.charAt(depth + 1) + text.charAt(depth) + text.slice(depth + 2), 0);
      }
      const branches = depth === 0 ? this.#initials : this.#branches(low, high, depth);
      for (let branch = 0; branch < branches.length; branch += 2) {
        const [from = 0, to = 0] = [branches[branch], branches[branch + 1]];
        lookUp(from, to, depth + 1, text, depth);
        if (isLong && typed >= 0 && this.#charAt(from, depth) !== typed) lookUp(from, to, depth + 1, text, depth + 1);
      }
      low = firstWhere(low, high, (term) => this.#charAt(term, depth) >= typed);
      high = firstWhere(low, high, (term) => this.#charAt(term, depth) > typed);
    }
    return [...found];
  }

  #charAt(term: number, depth: number): number {
    return depth < this.lengthOf(term) ? at(this.chars, at(this.starts, term) + depth) : -1;
  }

  /** Among terms that share `depth` characters, the start and end of each run that shares one more. */
  #branches(low: number, high: number, depth: number): number[] {
    const bounds: number[] = [];
    for (let from = low; from < high;) {
      const character = this.#charAt(from, depth);
      const to = firstWhere(from + 1, high, (term) => this.#charAt(term, depth) > character);
      if (character >= 0) bounds.push(from, to);
      from = to;
    }
    return bounds;
  }

  /** Thousands of Chinese and Korean first characters would otherwise be tried for every typo. */
  #findInitials(): void {
    const bounds = this.#branches(0, this.size, 0);
    for (let branch = 0; branch < bounds.length; branch += 2) {
      const [from = 0, to = 0] = bounds.slice(branch, branch + 2);
      let term = from;
      while (term < to && this.lengthOf(term) < TYPO_LENGTH) term++;
      if (term < to) this.#initials.push(from, to);
    }
  }

  /** Compares a term from `depth` on with `text` from `from` on. */
  #compare(term: number, depth: number, text: string, from: number): Order {
    const end = at(this.starts, term + 1);
    let index = at(this.starts, term) + depth;
    for (; from < text.length; from++, index++) {
      if (index >= end) return Order.Before;
      const difference = at(this.chars, index) - text.charCodeAt(from);
      if (difference !== 0) return difference < 0 ? Order.Before : Order.After;
    }
    return index === end ? Order.Equal : Order.Extends;
  }

  #first(low: number, high: number, depth: number, text: string, from: number, least: Order): number {
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#compare(middle, depth, text, from) >= least) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
