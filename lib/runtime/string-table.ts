import { IntList } from './arrays.js';
import { hashOf, randomSeed } from './hash.js';

/** Gives each distinct string a number, from 0 up, and keeps the strings outside the JavaScript heap. */
export class StringTable {
  /** A byte each, until a string needs two. IDs and addresses seldom do. */
  chars: Uint8Array | Uint16Array = new Uint8Array(32);
  /** String `n` is `chars` from `starts[n]` up to `starts[n + 1]`. */
  readonly starts = new IntList();
  /** Pairs of a hash and a number plus one, by open addressing. */
  #slots = new Int32Array(16);
  #bytes: Buffer | undefined;
  readonly #seed = randomSeed();

  constructor() {
    this.starts.push(0);
  }

  get size(): number {
    return this.starts.length - 1;
  }

  /** The string's number, or -1. */
  find(text: string): number {
    return this.#slots[this.#slotOf(text, hashOf(text, this.#seed)) + 1]! - 1;
  }

  add(text: string): number {
    const hash = hashOf(text, this.#seed);
    const slot = this.#slotOf(text, hash);
    const known = this.#slots[slot + 1]!;
    if (known > 0) return known - 1;
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = this.append(text) + 1;
    if (this.size * 3 > this.#slots.length) this.#grow();
    return this.size - 1;
  }

  /** Gives a new number, whether or not the string is known. `find` and `add` will not know of it. */
  append(text: string): number {
    const start = this.starts.items[this.size]!;
    if (start + text.length > this.chars.length)
      this.#resize(2 * (start + text.length), this.chars instanceof Uint16Array);
    if (this.#write(text, start) > 0xff && this.chars.BYTES_PER_ELEMENT === 1) {
      this.#resize(this.chars.length, true);
      this.#write(text, start);
    }
    this.starts.push(start + text.length);
    return this.size - 1;
  }

  get(number: number): string {
    const { items } = this.starts;
    const width = this.chars.BYTES_PER_ELEMENT;
    return (this.#bytes ??= Buffer.from(this.chars.buffer)).toString(
      width === 1 ? 'latin1' : 'utf16le',
      width * items[number]!,
      width * items[number + 1]!,
    );
  }

  /** Gives up the room to grow. */
  trim(): void {
    this.chars = this.chars.slice(0, this.starts.items[this.size]);
    this.#bytes = undefined;
    this.starts.trim();
  }

  /** Gives the bits of all its characters together. */
  #write(text: string, start: number): number {
    const { chars } = this;
    let seen = 0;
    for (let index = 0; index < text.length; index++) seen |= chars[start + index] = text.charCodeAt(index);
    return seen;
  }

  #resize(length: number, isWide: boolean): void {
    const resized = isWide ? new Uint16Array(length) : new Uint8Array(length);
    resized.set(this.chars);
    this.chars = resized;
    this.#bytes = undefined;
  }

  #slotOf(text: string, hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      const known = slots[slot + 1]!;
      if (known === 0 || (slots[slot]! === hash && this.#equals(known - 1, text))) return slot;
    }
  }

  #equals(number: number, text: string): boolean {
    const start = this.starts.items[number]!;
    if (this.starts.items[number + 1]! - start !== text.length) return false;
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
      let slot = old[from]! & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from]!;
      slots[slot + 1] = old[from + 1]!;
    }
  }
}
