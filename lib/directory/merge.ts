import type { Person } from '../contracts/people.js';
import { Pacer } from '../runtime/pacer.js';
import type { Analyzer, Query } from '../search/analyzer.js';
import { standingAt, standingOf } from '../search/ranking.js';
import type { Harvest } from './live-sources.js';
import { bestFirst, type Candidate, type Judge } from './shortlist.js';

interface Rules {
  readonly analyzer: Analyzer;
  readonly preferLocal: boolean;
  readonly byPrecedence: (a: Person, b: Person) => number;
}

/** The rows of one search, and how they rank. */
export class Merge {
  /** The live rows, with the way in which each was found. */
  readonly live = new Map<Person, Harvest['by']>();
  readonly #query: Query;
  readonly #rules: Rules;

  constructor(query: Query, rules: Rules) {
    this.#query = query;
    this.#rules = rules;
  }

  readonly judge: Judge = (userId, given) => {
    if (given.length === 0) return undefined;
    const { analyzer, preferLocal, byPrecedence } = this.#rules;
    const rows = given.length === 1 ? given : given.toSorted(byPrecedence);
    const ownsAddress = this.#query.term.isAddress && rows.some((row) => this.live.get(row) === 'threepid');
    const standing = standingOf(this.#query, analyzer.analyse(userId, rows), { preferLocal, ownsAddress });
    // A backend may match on things that it does not show us. But not on a domain, which would list everybody.
    const isVouchedFor = (row: Person): boolean => this.live.has(row) && !analyzer.matchesDomainOnly(this.#query, row);
    return standing.kind || rows.some(isVouchedFor) ? { userId, rows, standing } : undefined;
  };

  /** For somebody whose level the index has found, by the same conditions that `judge` would test again. */
  placed(userId: string, rows: Person[], level: number): Candidate {
    const { analyzer, byPrecedence } = this.#rules;
    const standing = standingAt(this.#query, level, { userId, tier: analyzer.tierOf(userId, rows) }, this.#rules);
    return { userId, rows: rows.sort(byPrecedence), standing };
  }

  /** The live rows and `more`, merged by user ID, with the index's best among them; best first. */
  async rank(
    indexed: readonly Candidate[],
    more: readonly Person[],
    signal: AbortSignal | undefined,
  ): Promise<Candidate[]> {
    const people = new Map<string, Person[]>();
    const add = (row: Person): unknown => people.get(row.userId)?.push(row) ?? people.set(row.userId, [row]);
    for (const row of [...this.live.keys(), ...more]) add(row);

    const candidates: Candidate[] = [];
    for (const candidate of indexed) {
      if (people.has(candidate.userId)) candidate.rows.forEach(add);
      else candidates.push(candidate);
    }
    const pacer = new Pacer(signal);
    for (const [userId, rows] of people) {
      const candidate = this.judge(userId, rows);
      if (candidate) candidates.push(candidate);
      if (pacer.due) await pacer.rest();
    }
    return candidates.sort(bestFirst);
  }
}
