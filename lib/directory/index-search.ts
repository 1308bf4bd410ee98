import { UnavailableError } from '../contracts/errors.js';
import { INDEX } from '../contracts/part-names.js';
import type { Deadline } from '../links/deadline.js';
import { orOutage } from '../links/link.js';
import { joinStages } from '../matching/levels.js';
import type { Query } from '../matching/query.js';
import { type StageName, wantsLoose } from '../matching/ranking.js';
import type { IndexHit, IndexReader } from '../search/reader.js';
import type { Viewer } from '../visibility/visibility.js';
import type { Answers } from './answers.js';
import type { Merge } from './merge.js';
import { type Candidate, ranksOf, type Shortlist } from './shortlist.js';

// Judging these is most of what the slowest searches cost.
const MAX_GUESS_CANDIDATES = 250;

/** One search's question to the index, and where the answer goes. */
export interface IndexSearch {
  readonly reader: IndexReader;
  readonly query: Query;
  readonly requester: string | undefined;
  readonly preferLocal: boolean;
  readonly viewer: Viewer;
  readonly deadline: Deadline;
  readonly rows: Merge;
  readonly answers: Answers;
  readonly newShortlist: (maxConfirmed?: number) => Shortlist;
}

/** Resolves to whether the index answered. */
export async function askIndex(search: IndexSearch): Promise<boolean> {
  const { reader, query, answers, preferLocal } = search;
  const holdsAnybody = reader.status.listed.size > 0;
  // The beginning of one word mostly fills the page, and several words seldom do.
  let shortlist = await askStages(search, query.hasSeveralWords ? ['expected', 'otherwise'] : ['expected']);
  const hasRoom = shortlist && !shortlist.hasGivenUp && (shortlist.best.length < shortlist.size || preferLocal);
  // Those found so far are asked for again, so that one answer never mixes the people of two listings.
  if (shortlist && hasRoom && wantsLoose(query, ranksOf(shortlist.best))) {
    const later: StageName[] = shortlist.best.length > 0 || !query.hasSeveralWords ? ['otherwise', 'loose'] : ['loose'];
    shortlist = await askStages(search, shortlist.best.length > 0 ? ['expected', ...later] : later);
  }
  if (!shortlist) return false;
  answers.fromIndex = shortlist.best;
  answers.isCut ||= shortlist.hasGivenUp;
  answers.hasAny ||= holdsAnybody;
  return true;
}

export async function askIndexForGuesses(search: IndexSearch): Promise<void> {
  search.answers.fromIndex = (await askStages(search, ['guesses']))?.best ?? [];
}

/** The best on those stages, or `undefined` if the index failed. */
async function askStages(search: IndexSearch, names: readonly StageName[]): Promise<Shortlist | undefined> {
  const { reader, query, requester: userId, viewer, deadline, rows, answers } = search;
  const candidates = names[0] === 'guesses' ? MAX_GUESS_CANDIDATES : undefined;
  const shortlist = search.newShortlist(candidates);
  const stage = joinStages(names.map((name) => query[name]));
  if (stage.levels.length === 0) return shortlist;
  const candidateAt = (hit: IndexHit): Candidate => {
    let { level } = hit;
    for (const name of names) {
      if (level < query[name].levels.length) return rows.candidateAt(name, level, hit);
      level -= query[name].levels.length;
    }
    throw new UnavailableError(INDEX, 'it gave somebody on a level that was not asked for');
  };

  const roles = viewer.roles && (await viewer.roles);
  const asker = roles && userId !== undefined ? { userId, roles } : undefined;
  // Any candidate may be the best guess, so all are needed.
  const pageSize = candidates ?? shortlist.size;
  const isWhole = await orOutage(
    reader.search({ stage, asker, pageSize }, deadline, (hits) => shortlist.offer(hits.map(candidateAt))),
  );
  if (isWhole instanceof UnavailableError) answers.failed(isWhole);
  else answers.isCut ||= !isWhole;
  return isWhole instanceof UnavailableError ? undefined : shortlist;
}
