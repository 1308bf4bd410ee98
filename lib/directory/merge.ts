import type { Person, Threepid } from '../contracts/people.js';
import type { Analyzer } from '../matching/analyzer.js';
import { addressKey } from '../matching/keys.js';
import type { Query } from '../matching/query.js';
import { confirm, needsConfirming, rankAt, rankOf, type StageName, stagesThatCount } from '../matching/ranking.js';
import { Pacer } from '../runtime/pacer.js';
import type { IndexHit } from '../search/reader.js';
import type { Answers } from './answers.js';
import { bestFirst, type Candidate, type Ranker, ranksOf } from './shortlist.js';

interface Rules {
  readonly analyzer: Analyzer;
  readonly preferLocal: boolean;
  readonly byPrecedence: (a: Person, b: Person) => number;
}

/** The rows of one search, and how they rank. */
export class Merge {
  readonly #live: Answers['live'];
  readonly #query: Query;
  readonly #rules: Rules;

  constructor(query: Query, live: Answers['live'], rules: Rules) {
    this.#live = live;
    this.#query = query;
    this.#rules = rules;
  }

  readonly candidateOf: Ranker = (userId, given) => {
    if (given.length === 0) return undefined;
    const { analyzer, preferLocal, byPrecedence } = this.#rules;
    const rows = given.length === 1 ? given : given.toSorted(byPrecedence);
    const ownsAddress = this.#query.term.isAddress && rows.some((row) => this.#ownsAddress(row));
    const rank = rankOf(this.#query, analyzer.analyse(userId, rows), { preferLocal, ownsAddress });
    // A backend may match on things that it does not show us. But not on a domain, which would list everybody.
    const isVouchedFor = (row: Person): boolean =>
      this.#isFinding(row) && !analyzer.matchesDomainOnly(this.#query, row);
    return rank.kind || rows.some(isVouchedFor) ? { userId, rows, rank } : undefined;
  };

  /** For somebody whose level the index has found, by the same conditions that `candidateOf` would test again. */
  candidateAt(stage: StageName, level: number, { userId, rows, validRows }: IndexHit): Candidate {
    const { analyzer, byPrecedence } = this.#rules;
    const person = analyzer.analyse(userId, rows.length > 1 ? rows.sort(byPrecedence) : rows);
    const rank = rankAt(this.#query, stage, level, person, this.#rules);
    const settle = (): Candidate | undefined => {
      const settled = confirm(this.#query, stage, level, person, this.#rules);
      return settled && { userId, rows, rank: settled };
    };
    const check = needsConfirming(this.#query, rank) ? settle : undefined;
    return { userId, rows: validRows ?? rows, rank, needsReranking: validRows !== undefined, confirm: check };
  }

  /** One source's guess gives way to another's match. A backend's own finding stays, whatever we make of it. */
  thatCount(found: readonly Candidate[]): Candidate[] {
    const counts = stagesThatCount(this.#query, ranksOf(found));
    return found.filter(
      ({ rank, rows }) => !rank.stage || counts[rank.stage] || rows.some((row) => this.#isFinding(row)),
    );
  }

  /** The live rows and `more`, merged by user ID, with the index's best among them; best first. */
  async combine(
    indexed: readonly Candidate[],
    more: readonly Person[],
    signal: AbortSignal | undefined,
  ): Promise<Candidate[]> {
    const people = new Map<string, Person[]>();
    const add = (row: Person): unknown => people.get(row.userId)?.push(row) ?? people.set(row.userId, [row]);
    for (const row of [...this.#live.keys(), ...more]) add(row);

    const candidates: Candidate[] = [];
    for (const candidate of indexed) {
      if (people.has(candidate.userId)) candidate.rows.forEach(add);
      else candidates.push(candidate);
    }
    const pacer = new Pacer(signal);
    for (const [userId, rows] of people) {
      const candidate = this.candidateOf(userId, rows);
      if (candidate) candidates.push(candidate);
      if (pacer.due) await pacer.rest();
    }
    return candidates.sort(bestFirst);
  }

  /** A backend's word is taken, unless the row shows that it has matched a mere part: `van@corp.example` in `evan@corp.example`. */
  #ownsAddress(row: Person): boolean {
    const { addresses } = this.#query.term;
    const holdsTerm = ({ address }: Threepid): boolean => addresses.some((part) => addressKey(address).includes(part));
    return this.#live.get(row) === 'threepid' && !row.threepids?.some(holdsTerm);
  }

  /** A backend found it by rules of its own. */
  #isFinding(row: Person): boolean {
    return (this.#live.get(row) ?? 'kit') !== 'kit';
  }
}
