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

const FEW = 24;

/** How far a search has come in one segment. */
class Reading {
  readonly segment: Segment;
  readonly #version: number;
  readonly #query: IndexQuery;
  readonly #resolve: (condition: Condition) => Matcher;
  readonly #taken = new Set<number>();
  /** The last person taken on the current level. */
  #after = -1;
  /** All who match and have not been taken, once they are known to be few. */
  #left: number[] | 'many' | undefined;

  constructor(segment: Segment, version: number, query: IndexQuery) {
    this.segment = segment;
    this.#version = version;
    this.#query = query;
    this.#resolve = resolver(segment);
  }

  /** The next people on a level. */
  peek(level: Condition, count: number): number[] {
    const left = this.#left;
    if (!Array.isArray(left)) return this.#lowest(level, count, this.#after);
    if (left.length === 0) return left;
    const matcher = this.#resolve(level);
    return left.filter((person) => matcher.matches(person)).slice(0, count);
  }

  take(person: number): void {
    this.#taken.add(person);
    this.#after = person;
    if (Array.isArray(this.#left)) this.#left = this.#left.filter((other) => other !== person);
  }

  /** A level that finds somebody, but not enough, is a sign of few matches. One pass for all levels then spares one for each. */
  nextLevel(levelsLeft: number): void {
    if (!this.#left && this.#after >= 0 && levelsLeft > 2 && this.#query.pageSize < FEW) {
      const left = this.#lowest(this.#query.anyLevel, FEW, -1);
      this.#left = left.length < FEW ? left : 'many';
    }
    this.#after = -1;
  }

  #lowest(condition: Condition, count: number, after: number): number[] {
    const { only, unless } = this.#query;
    const matcher = this.#resolve(only ? all(condition, only) : condition);
    if (matcher.cost === 0) return [];
    const hidden = unless && this.#resolve(unless);
    const accepts = (person: number): boolean =>
      matcher.confirms(person) &&
      this.segment.isIn(this.#version, person) &&
      !this.#taken.has(person) &&
      !hidden?.matches(person);
    const lowest = new Lowest(count, after, accepts);
    matcher.propose(lowest);
    return lowest.people;
  }
}

/** Goes through a query's matches, best first. A level is looked at only once the ones above it are used up. */
export class Cursor {
  readonly #levels: IndexQuery['levels'];
  readonly #readings: readonly Reading[];
  #level = 0;

  constructor({ version, segments }: Snapshot, query: IndexQuery) {
    this.#levels = query.levels;
    this.#readings = segments.map((segment) => new Reading(segment, version, query));
  }

  /** Fewer than `count` means that there are no more. */
  take(count: number): IndexPage['hits'] {
    const records: IndexPage['hits'][number][] = [];
    for (let level; records.length < count && (level = this.#levels[this.#level]);) {
      const wanted = count - records.length;
      const hits = this.#best(level, wanted);
      for (const { reading, person } of hits) {
        reading.take(person);
        records.push({ record: reading.segment.recordOf(person), level: this.#level });
      }
      if (hits.length === wanted) break;
      this.#level++;
      for (const reading of this.#readings) reading.nextLevel(this.#levels.length - this.#level);
    }
    return records;
  }

  #best(level: Condition, count: number): { reading: Reading; person: number }[] {
    const hits: { reading: Reading; person: number }[] = [];
    for (const reading of this.#readings)
      for (const person of reading.peek(level, count)) hits.push({ reading, person });
    if (hits.length < 2 || hits[0]?.reading === hits[hits.length - 1]?.reading) return hits;
    return hits
      .map((hit) => ({ ...hit, order: hit.reading.segment.orderOf(hit.person) }))
      .sort((a, b) => (a.order < b.order ? -1 : 1))
      .slice(0, count);
  }
}
