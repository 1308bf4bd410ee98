import { accumulate, IntList } from '../../runtime/arrays.js';
import { Memo } from '../../runtime/memo.js';
import type { Pacer } from '../../runtime/pacer.js';
import { StringTable } from '../../runtime/string-table.js';
import { Dictionary } from './dictionary.js';
import { sortStrings } from './string-sort.js';
import { Trigrams } from './trigrams.js';

/** One field of a segment, both ways round. A person's number is their place in the order within a level. */
export interface FieldIndex {
  readonly dictionary: Dictionary;
  readonly trigrams: Trigrams | undefined;
  /** The people of term `t`, ascending, are `people` from `peopleStarts[t]` up to `peopleStarts[t + 1]`. */
  readonly people: Int32Array;
  readonly peopleStarts: Int32Array;
  /** Likewise, the terms of each person. */
  readonly terms: Int32Array;
  readonly termStarts: Int32Array;
  /**
   * A binary tree over the terms that holds the first person below each node. Node `n` has the children `2n` and
   * `2n + 1`, and term `t` is node `size + t`.
   */
  readonly firsts: Int32Array;
  /** The terms that lately contained a text, or were near it. The next keystroke asks about the earlier words again. */
  readonly recent: Memo<readonly number[]>;
}

export class FieldBuilder {
  readonly #table = new StringTable();
  readonly #keys = new IntList();
  readonly #starts = new IntList();

  readonly #isPersonal: boolean;

  /** `isPersonal` says that people seldom share a key. Looking each one up would then cost more than sorting the repeats. */
  constructor(isPersonal: boolean) {
    this.#isPersonal = isPersonal;
    this.#starts.push(0);
  }

  /** The keys of the next person. */
  add(keys: readonly string[]): void {
    for (const key of keys) this.#keys.push(this.#isPersonal ? this.#table.append(key) : this.#table.add(key));
    this.#starts.push(this.#keys.length);
  }

  /** `arrivals[n]` says when the person with the number `n` was added. */
  async build(arrivals: Int32Array, withTrigrams: boolean, pacer: Pacer): Promise<FieldIndex> {
    const { order, repeats } = await sortStrings(this.#table, pacer);
    const termOf = new Int32Array(order.length);
    let size = 0;
    await pacer.inSlices(order.length, (from, to) => {
      for (let place = from; place < to; place++) {
        const string = order[place]!;
        if (repeats[place] === 0) order[size++] = string;
        termOf[string] = size - 1;
      }
    });
    const dictionary = await Dictionary.of(this.#table, order.subarray(0, size), pacer);

    const [keys, keyStarts] = [this.#keys.items, this.#starts.items];
    const terms = new Int32Array(this.#keys.length);
    const termStarts = new Int32Array(arrivals.length + 1);
    const peopleStarts = new Int32Array(size + 1);
    await pacer.inSlices(size === 0 ? 0 : arrivals.length, (from, to) => {
      for (let person = from; person < to; person++) {
        const arrival = arrivals[person]!;
        let target = termStarts[person]!;
        for (let index = keyStarts[arrival]!; index < keyStarts[arrival + 1]!; index++) {
          const term = (terms[target++] = termOf[keys[index]!]!);
          peopleStarts[term + 1] = peopleStarts[term + 1]! + 1;
        }
        termStarts[person + 1] = target;
      }
    });
    accumulate(peopleStarts);

    const people = new Int32Array(terms.length);
    const next = peopleStarts.slice();
    await pacer.inSlices(arrivals.length, (from, to) => {
      for (let person = from; person < to; person++) {
        for (let index = termStarts[person]!; index < termStarts[person + 1]!; index++) {
          const term = terms[index]!;
          people[next[term]!] = person;
          next[term] = next[term]! + 1;
        }
      }
    });

    const firsts = new Int32Array(2 * size);
    await pacer.inSlices(2 * size - 1, (from, to) => {
      for (let node = 2 * size - 1 - from; node > 2 * size - 1 - to; node--) {
        firsts[node] =
          node >= size ? people[peopleStarts[node - size]!]! : Math.min(firsts[2 * node]!, firsts[2 * node + 1]!);
      }
    });
    const trigrams = withTrigrams ? await Trigrams.of(dictionary, pacer) : undefined;
    return { dictionary, trigrams, people, peopleStarts, terms, termStarts, firsts, recent: new Memo(256) };
  }
}
