import type { IndexPage, IndexQuery } from '../../contracts/search-index.js';
import type { Condition } from '../../contracts/search-terms.js';
import { all } from '../../matching/conditions.js';
import { Lowest, type Matcher, resolver } from './matchers.js';
import type { Segment } from './segment.js';

/** The index at one moment. A search keeps it, so that no later write shows between its pages. */
export interface Snapshot {
  readonly version: number;
  readonly segments: readonly Segment[];
}

/** How far a search has come in one segment. */
interface Reading {
  readonly segment: Segment;
  readonly resolve: (condition: Condition) => Matcher;
  readonly taken: Set<number>;
  /** The last person taken on the current level. */
  after: number;
}

/** Goes through a query's matches, best first. A level is looked at only once the ones above it are used up. */
export class Cursor {
  readonly #query: IndexQuery;
  readonly #version: number;
  readonly #readings: readonly Reading[];
  #level = 0;

  constructor({ version, segments }: Snapshot, query: IndexQuery) {
    this.#query = query;
    this.#version = version;
    this.#readings = segments.map((segment) => ({ segment, resolve: resolver(segment), taken: new Set(), after: -1 }));
  }

  /** Fewer than `count` means that there are no more. */
  take(count: number): IndexPage['hits'] {
    const records: IndexPage['hits'][number][] = [];
    const { levels, only } = this.#query;
    for (let level; records.length < count && (level = levels[this.#level]);) {
      const wanted = count - records.length;
      const hits = this.#best(only ? all(level, only) : level, wanted);
      for (const { reading, person } of hits) {
        reading.taken.add(person);
        reading.after = person;
        records.push({ record: reading.segment.recordOf(person), level: this.#level });
      }
      if (hits.length === wanted) break;
      this.#level++;
      for (const reading of this.#readings) reading.after = -1;
    }
    return records;
  }

  #best(condition: Condition, count: number): { reading: Reading; person: number }[] {
    const hits: { reading: Reading; person: number }[] = [];
    for (const reading of this.#readings)
      for (const person of this.#lowest(reading, condition, count)) hits.push({ reading, person });
    if (hits[0]?.reading === hits.at(-1)?.reading) return hits;
    return hits
      .map((hit) => ({ ...hit, order: hit.reading.segment.orderOf(hit.person) }))
      .sort((a, b) => (a.order < b.order ? -1 : 1))
      .slice(0, count);
  }

  #lowest({ segment, resolve, taken, after }: Reading, condition: Condition, count: number): number[] {
    const matcher = resolve(condition);
    if (matcher.cost === 0) return [];
    const unless = this.#query.unless && resolve(this.#query.unless);
    const accepts = (person: number): boolean =>
      matcher.matches(person) && segment.isIn(this.#version, person) && !taken.has(person) && !unless?.matches(person);
    const lowest = new Lowest(count, after, accepts);
    matcher.propose(lowest);
    return lowest.people;
  }
}
