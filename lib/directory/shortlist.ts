import type { Person } from '../contracts/people.js';
import { byRank, type Rank } from '../matching/ranking.js';
import type { Viewer } from '../visibility/visibility.js';

/** One person, with what each source says about them, in order of precedence. */
export interface Candidate {
  readonly userId: string;
  readonly rows: readonly Person[];
  readonly rank: Rank;
  /** The rank may be owed to a row that is not among these. */
  readonly needsReranking?: boolean;
  /** The rank is only the best that they can have. This settles it, or finds that they do not match. */
  readonly confirm?: () => Candidate | undefined;
}

/** Ranks a person by some rows. `undefined` if those rows are no reason to show them. */
export type Ranker = (userId: string, rows: readonly Person[]) => Candidate | undefined;

export const bestFirst = (a: Candidate, b: Candidate): number => byRank(a.rank, b.rank);

export const ranksOf = (candidates: readonly Candidate[]): Rank[] => candidates.map(({ rank }) => rank);

// An index may offer thousands whom a closer look turns down. This bounds the work of one stage.
const MAX_CONFIRMED = 300;

/** Collects the best people whom the requester may see, checking no more of them than it has to. */
export class Shortlist {
  readonly size: number;
  readonly #viewer: Viewer;
  readonly #rank: Ranker;
  readonly #maxConfirmed: number;
  #best: Candidate[] = [];
  #confirmed = 0;

  constructor(size: number, viewer: Viewer, rank: Ranker, maxConfirmed = MAX_CONFIRMED) {
    this.#maxConfirmed = maxConfirmed;
    this.size = size;
    this.#viewer = viewer;
    this.#rank = rank;
  }

  get best(): readonly Candidate[] {
    return this.#best;
  }

  /** It stopped looking, since too many had to be confirmed. Those whom the requester may not see do not count. */
  get hasGivenUp(): boolean {
    return this.#confirmed >= this.#maxConfirmed;
  }

  /** Takes the next candidates, best first. Resolves to true once no later one can make the list. */
  async offer(candidates: readonly Candidate[]): Promise<boolean> {
    for (let from = 0, step = this.size; from < candidates.length; from += step, step *= 2) {
      const batch = candidates.slice(from, from + step);
      const offered: Person[] = [];
      for (const { rows } of batch) for (const row of rows) offered.push(row);
      const shown = await this.#viewer.filter(offered);
      const visible = shown.length < offered.length ? new Set(shown) : undefined;
      for (const candidate of batch) {
        const rows = visible ? candidate.rows.filter((row) => visible.has(row)) : candidate.rows;
        if (rows.length === 0 || this.hasGivenUp) continue;
        if (candidate.confirm) this.#confirmed++;
        // A hidden row must not lend its name or its addresses to the ranking.
        const isAsOffered = rows.length === candidate.rows.length && !candidate.needsReranking;
        const seen = isAsOffered
          ? candidate.confirm
            ? candidate.confirm()
            : candidate
          : this.#rank(candidate.userId, rows);
        if (seen) this.#best.push(seen);
      }
      this.#best = this.#best.sort(bestFirst).slice(0, this.size);

      const [worstKept, lastOffered] = [this.#best[this.size - 1], batch.at(-1)];
      if (this.hasGivenUp) return true;
      if (worstKept && lastOffered && bestFirst(worstKept, lastOffered) <= 0) return true;
    }
    return false;
  }
}
