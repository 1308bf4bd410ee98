import { hashOf, randomSeed } from './hash.js';

const SLOT = 3;

/** Remembers who first claimed each of millions of keys. It keeps a key's 64-bit hash, and not the key. */
export class Claims {
  /** Two hashes and the claimant, by open addressing. The second hash is odd, so 0 there marks a free slot. */
  #slots = new Int32Array(SLOT * 8);
  #size = 0;
  readonly #seeds = [randomSeed(), randomSeed()] as const;

  /** The earlier claimant, or `undefined` if this one is the first. */
  claim(key: string, claimant: number): number | undefined {
    const [first, second] = [hashOf(key, this.#seeds[0]), hashOf(key, this.#seeds[1]) | 1];
    const at = this.#find(first, second);
    if (this.#slots[at + 1] !== 0) return this.#slots[at + 2];
    this.#fill(at, first, second, claimant);
    if (++this.#size * SLOT > 0.7 * this.#slots.length) this.#grow();
    return undefined;
  }

  #find(first: number, second: number): number {
    const slots = this.#slots;
    const mask = slots.length / SLOT - 1;
    for (let slot = first & mask; ; slot = (slot + 1) & mask) {
      const at = SLOT * slot;
      if (slots[at + 1] === 0 || (slots[at] === first && slots[at + 1] === second)) return at;
    }
  }

  #fill(at: number, first: number, second: number, claimant: number): void {
    this.#slots[at] = first;
    this.#slots[at + 1] = second;
    this.#slots[at + 2] = claimant;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += SLOT) {
      const [first = 0, second = 0, claimant = 0] = [old[at], old[at + 1], old[at + 2]];
      if (second !== 0) this.#fill(this.#find(first, second), first, second, claimant);
    }
  }
}
