import { accumulate } from '../../runtime/arrays.js';
import type { Pacer } from '../../runtime/pacer.js';
import type { Dictionary } from './dictionary.js';

const MAX_BUCKET_BITS = 18;

const hashOf = (a: number, b: number, c: number): number =>
  Math.imul(Math.imul(Math.imul(a, 0x01000193) ^ b, 0x01000193) ^ c, 0x9e3779b1);

/** Finds the terms that contain a text: those in the bucket of its rarest three characters are checked. */
export class Trigrams {
  readonly #dictionary: Dictionary;
  readonly #shift: number;
  readonly #starts: Int32Array;
  #terms = new Int32Array();

  private constructor(dictionary: Dictionary) {
    const bits = Math.min(MAX_BUCKET_BITS, 32 - Math.clz32(dictionary.chars.length | 1));
    this.#dictionary = dictionary;
    this.#shift = 32 - bits;
    this.#starts = new Int32Array(2 ** bits + 1);
  }

  static async of(dictionary: Dictionary, pacer: Pacer): Promise<Trigrams> {
    const trigrams = new Trigrams(dictionary);
    const starts = trigrams.#starts;
    await trigrams.#each(pacer, (bucket) => (starts[bucket + 1] = starts[bucket + 1]! + 1));
    accumulate(starts);
    const terms = (trigrams.#terms = new Int32Array(starts[starts.length - 1]!));
    const next = starts.slice();
    await trigrams.#each(pacer, (bucket, term) => {
      terms[next[bucket]!] = term;
      next[bucket] = next[bucket]! + 1;
    });
    return trigrams;
  }

  /** `text` has three characters or more. */
  containing(text: string): number[] {
    const starts = this.#starts;
    let [from, to] = [0, Infinity];
    for (let index = 0; index + 3 <= text.length; index++) {
      const bucket =
        hashOf(text.charCodeAt(index), text.charCodeAt(index + 1), text.charCodeAt(index + 2)) >>> this.#shift;
      if (starts[bucket + 1]! - starts[bucket]! < to - from) [from, to] = [starts[bucket]!, starts[bucket + 1]!];
    }
    const found: number[] = [];
    for (const term of this.#terms.subarray(from, to)) {
      if (term !== found.at(-1) && this.#dictionary.contains(term, text)) found.push(term);
    }
    return found;
  }

  #each(pacer: Pacer, visit: (bucket: number, term: number) => unknown): Promise<void> {
    const { chars, starts, size } = this.#dictionary;
    return pacer.inSlices(size, (from, to) => {
      for (let term = from; term < to; term++) {
        for (let index = starts[term]!; index + 3 <= starts[term + 1]!; index++) {
          visit(hashOf(chars[index]!, chars[index + 1]!, chars[index + 2]!) >>> this.#shift, term);
        }
      }
    });
  }
}
