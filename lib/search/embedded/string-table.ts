import { at, IntList } from './arrays.js';

/** Gives each distinct string a number, from 0 up, and keeps the strings outside the JavaScript heap. */
export class StringTable {
  chars = new Uint16Array(32);
  /** String `n` is `chars` from `starts[n]` up to `starts[n + 1]`. */
  readonly starts = new IntList();
  /** Pairs of a hash and a number plus one, by open addressing. */
  #slots = new Int32Array(16);
  // People choose their own names, so the hash must not be one whose collisions can be worked out.
  readonly #seed = (Math.random() * 2 ** 32) | 0;

  constructor() {
    this.starts.push(0);
  }

  get size(): number {
    return this.starts.length - 1;
  }

  /** The string's number, or -1. */
  find(text: string): number {
    return at(this.#slots, this.#slotOf(text, this.#hash(text)) + 1) - 1;
  }

  add(text: string): number {
    const hash = this.#hash(text);
    const slot = this.#slotOf(text, hash);
    const known = at(this.#slots, slot + 1);
    if (known > 0) return known - 1;

    const start = at(this.starts.items, this.size);
    if (start + text.length > this.chars.length) {
      const grown = new Uint16Array(2 * (start + text.length));
      grown.set(this.chars);
      this.chars = grown;
    }
    for (let index = 0; index < text.length; index++) this.chars[start + index] = text.charCodeAt(index);
    this.starts.push(start + text.length);
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = this.size;
    if (this.size * 3 > this.#slots.length) this.#grow();
    return this.size - 1;
  }

  get(number: number): string {
    const { items } = this.starts;
    return Buffer.from(
      this.chars.buffer,
      2 * at(items, number),
      2 * (at(items, number + 1) - at(items, number)),
    ).toString('utf16le');
  }

  /** Gives up the room to grow. */
  trim(): void {
    this.chars = this.chars.slice(0, at(this.starts.items, this.size));
    this.starts.trim();
  }

  #hash(text: string): number {
    let hash = this.#seed;
    for (let index = 0; index < text.length; index++) {
      hash = Math.imul(hash ^ text.charCodeAt(index), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  #slotOf(text: string, hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      const known = at(slots, slot + 1);
      if (known === 0 || (at(slots, slot) === hash && this.#equals(known - 1, text))) return slot;
    }
  }

  #equals(number: number, text: string): boolean {
    const start = at(this.starts.items, number);
    if (at(this.starts.items, number + 1) - start !== text.length) return false;
    for (let index = 0; index < text.length; index++)
      if (this.chars[start + index] !== text.charCodeAt(index)) return false;
    return true;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = (this.#slots = new Int32Array(old.length * 2));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = at(old, from) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = at(old, from);
      slots[slot + 1] = at(old, from + 1);
    }
  }
}
