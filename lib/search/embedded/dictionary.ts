import { TYPO_LENGTH } from '../../matching/conditions.js';
import { firstWhere } from '../../runtime/arrays.js';
import type { Pacer } from '../../runtime/pacer.js';
import type { StringTable } from '../../runtime/string-table.js';

/** How a term compares with a text. */
const Order = { Before: 0, Equal: 1, Extends: 2, After: 3 } as const;
type Order = (typeof Order)[keyof typeof Order];

const HEAD_EVERY = 16;
const RECENT = 128;

/** The distinct keys of a field, sorted. A key's position is its term, so a prefix is a range of terms. */
export class Dictionary {
  readonly size: number;
  readonly chars: Uint8Array | Uint16Array;
  readonly starts: Int32Array;
  /** The first characters of every sixteenth term, as numbers. Unlike the terms, these few stay in the processor's cache. */
  readonly #heads: Float64Array;
  /** A search asks for one text in several ways, and the next keystroke for most of its words again. */
  readonly #recentTexts = new Array<string | undefined>(RECENT).fill(undefined);
  /** For each of those: its first term, the end of those that equal it, and the end of those that start with it or -1. */
  readonly #recentTerms = new Int32Array(3 * RECENT);

  private constructor(size: number, length: number, isWide: boolean) {
    this.size = size;
    this.chars = isWide ? new Uint16Array(length) : new Uint8Array(length);
    this.starts = new Int32Array(size + 1);
    this.#heads = new Float64Array(Math.ceil(size / HEAD_EVERY));
  }

  static async of(table: StringTable, order: Int32Array, pacer: Pacer): Promise<Dictionary> {
    const source = table.starts.items;
    const letters = table.chars;
    let length = 0;
    await pacer.inSlices(order.length, (from, to) => {
      for (let term = from; term < to; term++) length += source[order[term]! + 1]! - source[order[term]!]!;
    });
    const dictionary = new Dictionary(order.length, length, letters instanceof Uint16Array);
    const { chars, starts } = dictionary;
    await pacer.inSlices(order.length, (from, to) => {
      for (let term = from; term < to; term++) {
        let target = starts[term]!;
        const string = order[term]!;
        const end = source[string + 1]!;
        for (let index = source[string]!; index < end; index++) chars[target++] = letters[index]!;
        starts[term + 1] = target;
        if (term % HEAD_EVERY === 0) dictionary.#heads[term / HEAD_EVERY] = dictionary.#headOf(table.get(string));
      }
    });

    return dictionary;
  }

  lengthOf(term: number): number {
    return this.starts[term + 1]! - this.starts[term]!;
  }

  /** The first term that does not come before `text`. */
  firstFrom(text: string): number {
    return this.#recentTerms[this.#lookUp(text)]!;
  }

  /** The end of the terms that equal `text`, or that start with it. */
  endOf(text: string, asPrefix: boolean): number {
    const [terms, place] = [this.#recentTerms, this.#lookUp(text)];
    if (!asPrefix) return terms[place + 1]!;
    if (terms[place + 2]! >= 0) return terms[place + 2]!;
    const low = terms[place]!;
    // Most ranges are short, so the end is looked for in growing steps.
    let step = 1;
    while (low + step <= this.size && this.#compare(low + step - 1, 0, text, 0) !== Order.After) step *= 4;
    const high = this.#first(low + (step >> 2), Math.min(this.size, low + step - 1), 0, text, 0, Order.After);
    return (terms[place + 2] = high);
  }

  contains(term: number, text: string): boolean {
    for (let depth = this.lengthOf(term) - text.length; depth >= 0; depth--) {
      const order = this.#compare(term, depth, text, 0);
      if (order === Order.Equal || order === Order.Extends) return true;
    }
    return false;
  }

  /**
   * The terms one edit away. The sorted keys are walked as a trie: follow `text`, and try each edit on the way. At the
   * root that would mean every letter of every script, so keys with another first letter are found by `containing`.
   */
  near(text: string, containing: (part: string) => number[]): number[] {
    const found = new Set<number>();
    const isLong = text.length >= TYPO_LENGTH;
    if (text.length + 1 < TYPO_LENGTH) return [];
    const lookUp = (low: number, high: number, depth: number, rest: string, from: number): void => {
      const term = this.#first(low, high, depth, rest, from, Order.Equal);
      if (term < high && this.#compare(term, depth, rest, from) === Order.Equal) found.add(term);
    };

    const endsIn = (term: number, from: number): boolean => this.#compare(term, 1, text, from) === Order.Equal;
    for (const term of containing(text.slice(1))) {
      if (endsIn(term, 0) || (isLong && endsIn(term, 1) && this.#charAt(term, 0) !== text.charCodeAt(0)))
        found.add(term);
    }

    let low = 0;
    let high = this.size;
    for (let depth = 0; depth <= text.length && low < high; depth++) {
      const typed = depth < text.length ? text.charCodeAt(depth) : -1;
      if (isLong && typed >= 0) lookUp(low, high, depth, text, depth + 1);
      if (isLong && depth + 1 < text.length && text.charCodeAt(depth + 1) !== typed) {
        lookUp(low, high, depth, text.charAt(depth + 1) + text.charAt(depth) + text.slice(depth + 2), 0);
      }
      const branches = depth === 0 ? [] : this.#branches(low, high, depth);
      for (let branch = 0; branch < branches.length; branch += 2) {
        const from = branches[branch] ?? 0;
        const to = branches[branch + 1] ?? 0;
        lookUp(from, to, depth + 1, text, depth);
        if (isLong && typed >= 0 && this.#charAt(from, depth) !== typed) lookUp(from, to, depth + 1, text, depth + 1);
      }
      low = firstWhere(low, high, (term) => this.#charAt(term, depth) >= typed);
      high = firstWhere(low, high, (term) => this.#charAt(term, depth) > typed);
    }
    return [...found];
  }

  /** Gives the text's place in `#recentTerms`. */
  #lookUp(text: string): number {
    const { length } = text;
    const slot =
      length === 0
        ? 0
        : (31 * text.charCodeAt(0) + 7 * text.charCodeAt(length >> 1) + text.charCodeAt(length - 1) + 17 * length) %
          RECENT;
    if (this.#recentTexts[slot] !== text) {
      const low = this.#lowOf(text);
      const order = low < this.size ? this.#compare(low, 0, text, 0) : Order.After;
      this.#recentTexts[slot] = text;
      this.#recentTerms[3 * slot] = low;
      this.#recentTerms[3 * slot + 1] = order === Order.Equal ? low + 1 : low;
      this.#recentTerms[3 * slot + 2] = order === Order.After ? low : -1;
    }
    return 3 * slot;
  }

  /** As many characters as a number holds. One that no term can have ends it, so that the order is kept. */
  #headOf(text: string): number {
    const isWide = this.chars.BYTES_PER_ELEMENT === 2;
    const base = isWide ? 0x10000 : 0x100;
    let head = 0;
    let isOver = false;
    for (let at = 0; at < (isWide ? 3 : 6); at++) {
      const unit = at < text.length ? text.charCodeAt(at) : 0;
      isOver ||= unit >= base;
      head = head * base + (isOver ? base - 1 : unit);
    }
    return head;
  }

  #lowOf(text: string): number {
    const head = this.#headOf(text);
    const from = this.#firstHeadAbove(head - 1, 0);
    const to = from < this.#heads.length && this.#heads[from] === head ? this.#firstHeadAbove(head, from) : from;
    const [low, high] = [Math.max(0, (from - 1) * HEAD_EVERY), Math.min(this.size, to * HEAD_EVERY)];
    return this.#first(low, high, 0, text, 0, Order.Equal);
  }

  #firstHeadAbove(head: number, low: number): number {
    const heads = this.#heads;
    for (let high = heads.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (heads[middle]! > head) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  #charAt(term: number, depth: number): number {
    return depth < this.lengthOf(term) ? this.chars[this.starts[term]! + depth]! : -1;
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

  /** Compares a term from `depth` on with `text` from `from` on. */
  #compare(term: number, depth: number, text: string, from: number): Order {
    const end = this.starts[term + 1]!;
    let index = this.starts[term]! + depth;
    for (; from < text.length; from++, index++) {
      if (index >= end) return Order.Before;
      const difference = this.chars[index]! - text.charCodeAt(from);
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
