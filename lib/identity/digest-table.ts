import { Pacer } from '../runtime/pacer.js';

export const DIGEST_BYTES = 32;
const HASHES_PER_LOOK = 256;

/** Finds the number of a thing by its SHA-256 digest. */
export class DigestTable {
  readonly #digestOf: (number: number) => string;
  /** Sized once, since growing a table of millions would stall the event loop. */
  readonly #digests: Buffer;
  readonly #slots: Int32Array;
  /** The few that came after that, by their digest in hex. */
  readonly #later = new Map<string, number>();
  #size: number;

  private constructor(size: number, digestOf: (number: number) => string) {
    this.#digestOf = digestOf;
    this.#digests = Buffer.alloc(DIGEST_BYTES * size);
    this.#slots = new Int32Array(2 ** (33 - Math.clz32(size)));
    this.#size = size;
  }

  /** For the numbers from 0 up to `size`. `digestOf` gives hex. */
  static async of(size: number, digestOf: (number: number) => string, signal: AbortSignal): Promise<DigestTable> {
    const table = new DigestTable(size, digestOf);
    const [digests, slots, mask] = [table.#digests, table.#slots, table.#slots.length - 1];
    const pacer = new Pacer(signal);
    for (let number = 0; number < size; number++) {
      const start = DIGEST_BYTES * number;
      digests.write(digestOf(number), start, 'hex');
      let slot = digests.readInt32LE(start) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = number + 1;
      if (number % HASHES_PER_LOOK === 0 && pacer.due) await pacer.rest();
    }
    return table;
  }

  /** Takes in the numbers up to a new size. */
  async extend(size: number, signal: AbortSignal): Promise<void> {
    const pacer = new Pacer(signal);
    while (this.#size < size) {
      this.#later.set(this.#digestOf(this.#size), this.#size++);
      if (pacer.due) await pacer.rest();
    }
  }

  find(digest: Buffer): number | undefined {
    const [slots, mask] = [this.#slots, this.#slots.length - 1];
    for (let slot = digest.readInt32LE(0) & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const number = (slots[slot] ?? 0) - 1;
      if (digest.compare(this.#digests, DIGEST_BYTES * number, DIGEST_BYTES * (number + 1)) === 0) return number;
    }
    return this.#later.size === 0 ? undefined : this.#later.get(digest.toString('hex'));
  }
}
