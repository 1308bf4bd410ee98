import type { Realm } from '../contracts/call.js';
import { InvalidInputError, UnavailableError } from '../contracts/errors.js';
import type { Caller, Homeserver } from '../contracts/homeserver.js';
import type { Person } from '../contracts/people.js';
import type { Store } from '../contracts/store.js';
import type { Limits } from '../limits.js';
import { Pacer } from '../runtime/pacer.js';
import type { Analyzer, Query } from '../search/analyzer.js';
import { standingOf } from '../search/ranking.js';
import { orOutage, type Link } from '../stores/link.js';
import { Deadline } from './deadline.js';
import { askHomeserver, askStore, type Harvest, type LiveQuestion } from './live-sources.js';
import type { DirectorySettings } from './settings.js';
import { bestFirst, Shortlist, type Candidate, type Judge } from './shortlist.js';
import type { Visibility } from './visibility.js';

export interface SearchParts {
  readonly stores: readonly Link<Store>[];
  readonly homeserver: Link<Homeserver> | undefined;
  readonly analyzer: Analyzer;
  readonly visibility: Visibility;
  readonly settings: DirectorySettings;
  readonly limits: Limits;
  readonly realm: Realm;
}

export interface SearchRequest {
  readonly term: string;
  readonly limit?: number;
  readonly requester?: string;
  readonly caller?: Caller;
  readonly signal?: AbortSignal;
}

export type Search = (request: SearchRequest) => Promise<{ found: readonly Candidate[]; limited: boolean }>;

// A live source cannot be paged, so it is asked once for enough rows to fill the limit after hiding.
const ROWS_BEFORE_HIDING = 1000;

function checked({ term, limit }: SearchRequest, limits: Limits): { term: string; limit: number } {
  if (typeof term !== 'string') throw new InvalidInputError('The search term must be text.');
  if (
    term.length > limits.termLength &&
    (term.length > 2 * limits.termLength || Array.from(term).length > limits.termLength)
  ) {
    throw new InvalidInputError(`The search term is longer than ${limits.termLength} characters.`);
  }
  if (limit !== undefined && !(Number.isInteger(limit) && limit >= 0)) {
    throw new InvalidInputError('The limit must be a whole number, 0 or more.');
  }
  return { term: term.toWellFormed().trim(), limit: Math.min(limit ?? limits.defaultRows, limits.rows) };
}

/** One search: ask every source at once, merge by user ID, rank, hide, cut. */
export function searcher(parts: SearchParts): Search {
  const { stores, homeserver, analyzer, visibility, settings, limits, realm } = parts;
  const precedence = new Map(stores.map(({ name }, at) => [name, at]));
  const placeOf = ({ source }: Person): number => precedence.get(source) ?? stores.length;

  function liveSources(question: LiveQuestion, caller: Caller | undefined): Promise<Harvest>[] {
    const ways = settings.exclude.threepid ? (['name'] as const) : (['name', 'threepid'] as const);
    const asked = stores.flatMap((link) => {
      const { directory } = link.target;
      return directory ? ways.map((by) => askStore(link, directory, by, question)) : [];
    });
    if (homeserver && caller && !settings.exclude.homeserver) asked.push(askHomeserver(homeserver, caller, question));
    return asked;
  }

  function judgeFor(query: Query, foundBy: ReadonlyMap<Person, Harvest['by']>): Judge {
    return (userId, rows) => {
      if (rows.length === 0) return undefined;
      const ownsAddress = query.term.isAddress && rows.some((row) => foundBy.get(row) === 'threepid');
      const standing = standingOf(query, analyzer.analyse(userId, rows), {
        preferLocal: settings.preferLocal,
        ownsAddress,
      });
      // A backend may match on things that it does not show us.
      return standing.kind || rows.some((row) => foundBy.get(row)) ? { userId, rows, standing } : undefined;
    };
  }

  async function rank(rows: readonly Person[], judge: Judge): Promise<Candidate[]> {
    const people = new Map<string, Person[]>();
    for (const row of rows) {
      const known = people.get(row.userId);
      if (known) known.push(row);
      else people.set(row.userId, [row]);
    }
    const candidates: Candidate[] = [];
    const pacer = new Pacer();
    for (const [userId, said] of people) {
      const candidate = judge(
        userId,
        said.sort((a, b) => placeOf(a) - placeOf(b)),
      );
      if (candidate) candidates.push(candidate);
      if (pacer.due) await pacer.rest();
    }
    return candidates.sort(bestFirst);
  }

  return async (request) => {
    const { term, limit } = checked(request, limits);
    const { requester, caller, signal } = request;
    signal?.throwIfAborted();
    const deadline = new Deadline(settings.timeout, { requester, signal });
    const foundBy = new Map<Person, Harvest['by']>();
    const viewer = visibility.viewer(requester, deadline, (row) => foundBy.get(row) === 'homeserver');
    const query = analyzer.query(term, { maxWords: limits.termWords, threepids: !settings.exclude.threepid });
    if (query.levels.length === 0) return { found: [], limited: false };
    const judge = judgeFor(query, foundBy);

    const wanted = visibility.hidesRows ? Math.max(limit, ROWS_BEFORE_HIDING) : Math.max(limit, 1);
    const sources = liveSources({ term, limit: wanted, call: deadline.whole, realm }, caller);
    const answers = await Promise.all(sources.map(orOutage));
    const harvests = answers.filter((answer): answer is Harvest => !(answer instanceof UnavailableError));
    if (harvests.length === 0 && answers[0] instanceof UnavailableError) throw answers[0];
    for (const { rows, by } of harvests) for (const row of rows) foundBy.set(row, by);

    const ranked = await rank([...foundBy.keys()], judge);
    deadline.reserveForMerging();
    const shortlist = new Shortlist(limit + 1, viewer, judge);
    await shortlist.offer(ranked);
    signal?.throwIfAborted();

    const partial = harvests.length < answers.length || harvests.some(({ limited }) => limited) || viewer.unsure;
    return { found: shortlist.best.slice(0, limit), limited: partial || shortlist.best.length > limit };
  };
}
