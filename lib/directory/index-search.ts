import { UnavailableError } from '../contracts/errors.js';
import type { Deadline } from '../links/deadline.js';
import { orOutage } from '../links/link.js';
import { any } from '../matching/conditions.js';
import type { Query } from '../matching/query.js';
import { type StageName, wantsLoose } from '../matching/ranking.js';
import type { IndexHit, IndexReader } from '../search/reader.js';
import type { Viewer } from '../visibility/visibility.js';
import type { Answers } from './answers.js';
import type { Merge } from './merge.js';
import { type Candidate, MAX_CONFIRMED, ranksOf, type Shortlist } from './shortlist.js';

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
  readonly newShortlist: () => Shortlist;
}

/** Resolves to whether the index answered. */
export async function askIndex(search: IndexSearch): Promise<boolean> {
  const { reader, query, answers, preferLocal } = search;
  const holdsAnybody = reader.status.listed.size > 0;
  let shortlist = await askStages(search, ['close']);
  const hasRoom = shortlist && !shortlist.hasGivenUp && (shortlist.best.length < shortlist.size || preferLocal);
  // Those found so far are asked for again, so that one answer never mixes the people of two listings.
  if (shortlist && hasRoom && wantsLoose(query, ranksOf(shortlist.best)))
    shortlist = await askStages(search, shortlist.best.length > 0 ? ['close', 'loose'] : ['loose']);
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
async function askStages(search: IndexSearch, names: readonly [StageName, StageName?]): Promise<Shortlist | undefined> {
  const { reader, query, requester: userId, viewer, deadline, rows, answers } = search;
  const shortlist = search.newShortlist();
  const [first, second = first] = names;
  const { levels, anyLevel } = query[first];
  const stage =
    second === first
      ? query[first]
      : { levels: [...levels, ...query[second].levels], anyLevel: any(anyLevel, query[second].anyLevel) };
  if (stage.levels.length === 0) return shortlist;
  const candidateAt = (hit: IndexHit): Candidate =>
    hit.level < levels.length
      ? rows.candidateAt(first, hit)
      : rows.candidateAt(second, { ...hit, level: hit.level - levels.length });

  const roles = await viewer.roles;
  const asker = roles && userId !== undefined ? { userId, roles } : undefined;
  // Any candidate may be the best guess, so all are needed.
  const pageSize = first === 'guesses' ? MAX_CONFIRMED : shortlist.size;
  const isWhole = await orOutage(
    reader.search({ stage, asker, pageSize }, deadline, (hits) => shortlist.offer(hits.map(candidateAt))),
  );
  if (isWhole instanceof UnavailableError) answers.failed(isWhole);
  else answers.isCut ||= !isWhole;
  return isWhole instanceof UnavailableError ? undefined : shortlist;
}
