import { UnavailableError } from '../contracts/errors.js';
import type { Person } from '../contracts/people.js';
import type { Core } from '../core/core.js';
import { Deadline } from '../links/deadline.js';
import { type LinkCall, orOutage } from '../links/link.js';
import type { Query } from '../matching/query.js';
import { wantsGuesses } from '../matching/ranking.js';
import type { IndexReader } from '../search/reader.js';
import type { Viewer } from '../visibility/visibility.js';
import { Answers } from './answers.js';
import { HomeserverSearch } from './homeserver-search.js';
import { askIndex, askIndexForGuesses, type IndexSearch } from './index-search.js';
import { askStore, type LiveQuestion } from './live-sources.js';
import { Merge } from './merge.js';
import { type Plan, planSearch, type Situation, type SourceFacts } from './plan.js';
import { checked, type SearchRequest } from './request.js';
import { type Candidate, ranksOf, Shortlist } from './shortlist.js';

export interface Found {
  readonly found: readonly Candidate[];
  readonly limited: boolean;
  /** Whether a row came from a live source, rather than from the index. */
  isLive(row: Person): boolean;
}

export type Search = (request: SearchRequest) => Promise<Found>;

// A live source cannot be paged, so it is asked once for enough rows to fill the limit after hiding.
const ROWS_BEFORE_HIDING = 1000;

/** What the searches of one kit share. */
interface Shared {
  readonly core: Core;
  readonly sources: readonly Omit<SourceFacts, 'isListed'>[];
  readonly homeserver: HomeserverSearch | undefined;
}

/** One search: plan, ask, merge, cut. */
class OneSearch {
  readonly #core: Core;
  readonly #sources: Shared['sources'];
  readonly #homeserver: Shared['homeserver'];
  readonly #request: SearchRequest & { readonly limit: number };
  readonly #deadline: Deadline;
  readonly #query: Query;
  readonly #answers = new Answers();
  readonly #rows: Merge;
  readonly #viewer: Viewer;
  #askedLive: readonly string[] = [];

  constructor({ core, sources, homeserver }: Shared, request: SearchRequest) {
    const { analyzer, byPrecedence, visibility } = core;
    const { directory, limits } = core.settings;
    const { term, requester, signal } = (this.#request = checked(request, limits));
    const { live } = this.#answers;
    signal?.throwIfAborted();
    this.#core = core;
    this.#sources = sources;
    this.#homeserver = homeserver;
    this.#deadline = new Deadline(directory.timeout, { requester, signal });
    this.#query = analyzer.query(term, { maxWords: limits.termWords, threepids: !directory.exclude.threepid });
    this.#rows = new Merge(this.#query, live, { analyzer, byPrecedence, preferLocal: directory.preferLocal });
    this.#viewer = visibility.viewer(requester, this.#deadline, (row) => live.get(row) === 'homeserver');
  }

  async run(): Promise<Found> {
    if (this.#query.expected.levels.length === 0) return this.#cut([]);
    const plan = this.#plan();
    const asking = this.#ask(plan, this.#deadline.forFirstCall);
    await Promise.all([asking, this.#askHomeserver(asking)]);
    const found = await this.#merge();
    return this.#cut(wantsGuesses(ranksOf(found)) ? await this.#withGuesses(found) : found);
  }

  // Plan

  #plan({ index = this.#indexState(), hasWaited = false }: Partial<Situation> = {}): Plan {
    const listed = this.#core.indexReader?.status.listed;
    const sources = this.#sources.map(({ name, isIndexed, canSearch }) => ({
      name,
      isIndexed,
      canSearch,
      isListed: listed?.has(name) ?? false,
    }));
    return planSearch({ sources, index, hasWaited });
  }

  #indexState(): Situation['index'] {
    const status = this.#core.indexReader?.status;
    if (!status) return 'empty';
    return status.update(this.#deadline.forCallWithFallback.timeout) ? 'unknown' : status.state;
  }

  // Ask

  async #ask(plan: Plan, call: LinkCall = this.#deadline.forLaterCall): Promise<void> {
    const { indexReader } = this.#core;
    await Promise.all([this.#askStores(plan.live, call), indexReader && this.#askIndexOrWait(indexReader, plan)]);
  }

  async #askIndexOrWait(reader: IndexReader, { waitsFor, missing, asksIndex }: Plan): Promise<void> {
    const { status } = reader;
    if (waitsFor === 'index status') await status.updated;
    if (waitsFor === 'first listings') await this.#deadline.waitBriefly(reader.settled(missing));
    if (waitsFor) return this.#ask(this.#plan({ index: status.state, hasWaited: waitsFor === 'first listings' }));

    this.#answers.failed(status.outage);
    if (missing[0] !== undefined)
      this.#answers.failed(new UnavailableError(missing[0], 'it has not been listed yet, and cannot be searched live'));
    if (asksIndex && !(await askIndex(this.#indexSearch(reader)))) await this.#ask(this.#plan({ index: 'down' }));
  }

  /** Those of them that this search has not asked yet. */
  #askStores(names: readonly string[], call: LinkCall): Promise<unknown> | undefined {
    if (names.length === 0) return undefined;
    const { stores, settings } = this.#core;
    const due = stores.filter(({ name }) => names.includes(name) && !this.#askedLive.includes(name));
    const ways = settings.directory.exclude.threepid ? (['name'] as const) : (['name', 'threepid'] as const);
    this.#askedLive = [...this.#askedLive, ...names];
    return Promise.all(
      due.flatMap((link) => {
        const { directory } = link.target;
        return directory
          ? this.#answers.collect(ways.map((by) => askStore(link, directory, by, this.#question(call))))
          : [];
      }),
    );
  }

  #askHomeserver(others: Promise<void>): Promise<void> | undefined {
    const { caller, limit } = this.#request;
    if (!caller) return undefined;
    return this.#homeserver?.ask({
      caller,
      answers: this.#answers,
      others,
      // Only the homeserver may know the person whom an ID names.
      enough: this.#query.term.isExact ? Infinity : limit,
      question: (isLate) => this.#question(isLate ? this.#deadline.forLaterCall : this.#deadline.forFirstCall),
    });
  }

  #indexSearch(reader: IndexReader): IndexSearch {
    return {
      reader,
      query: this.#query,
      requester: this.#request.requester,
      preferLocal: this.#core.settings.directory.preferLocal,
      viewer: this.#viewer,
      deadline: this.#deadline,
      rows: this.#rows,
      answers: this.#answers,
      newShortlist: (maxConfirmed) => this.#shortlist(maxConfirmed),
    };
  }

  #question(call: LinkCall): LiveQuestion {
    const { limit } = this.#request;
    const { visibility, settings, realm } = this.#core;
    const rows = Math.max(limit, visibility.hidesRows ? ROWS_BEFORE_HIDING : 1);
    return {
      term: this.#query.term.raw,
      msisdn: this.#query.term.msisdn,
      limit: rows,
      hidesRows: visibility.hidesRows,
      call,
      span: settings.directory.timeout,
      realm,
    };
  }

  // Merge

  async #merge(): Promise<readonly Candidate[]> {
    const { live, fromIndex, outage, hasAny } = this.#answers;
    if (!hasAny && outage) throw outage;
    if (live.size === 0) return fromIndex ?? [];
    this.#deadline.reserveForMerging();
    const more = fromIndex ? await this.#indexedRowsOfLivePeople(fromIndex) : [];
    const shortlist = this.#shortlist();
    await shortlist.offer(await this.#rows.combine(fromIndex ?? [], more, this.#request.signal));
    return this.#rows.thatCount(shortlist.best);
  }

  /** A person whom only a live source found is still shown with the name that an indexed store gives them. */
  async #indexedRowsOfLivePeople(fromIndex: readonly Candidate[]): Promise<readonly Person[]> {
    const { live } = this.#answers;
    const { indexReader } = this.#core;
    const userIds = new Set([...live.keys()].map(({ userId }) => userId));
    for (const { userId } of fromIndex) userIds.delete(userId);
    if (!indexReader || userIds.size === 0) return [];
    const known = await orOutage(indexReader.about([...userIds], this.#deadline.forCallWithFallback));
    if (known instanceof UnavailableError) {
      this.#answers.isCut = true;
      return [];
    }
    // The homeserver's own answer is newer than its listing.
    for (const [row, by] of live) if (by !== 'homeserver' && known.inactive.has(row.userId)) live.delete(row);
    return known.rows;
  }

  /** One more than the limit, which shows whether there are more. */
  #shortlist(maxConfirmed?: number): Shortlist {
    return new Shortlist(this.#request.limit + 1, this.#viewer, this.#rows.candidateOf, maxConfirmed);
  }

  /** Only now, since a live source might have found somebody. */
  async #withGuesses(found: readonly Candidate[]): Promise<readonly Candidate[]> {
    const { indexReader } = this.#core;
    if (!indexReader || !this.#answers.fromIndex) return found;
    this.#deadline.reserveForMerging();
    await askIndexForGuesses(this.#indexSearch(indexReader));
    return this.#merge();
  }

  // Cut

  #cut(best: readonly Candidate[]): Found {
    const { limit, signal } = this.#request;
    const { live, isCut, outage } = this.#answers;
    signal?.throwIfAborted();
    const limited = isCut || outage !== undefined || this.#viewer.unsure || best.length > limit;
    return { found: best.slice(0, limit), limited, isLive: (row) => live.has(row) };
  }
}

export function searcher(core: Core): Search {
  const indexed = core.indexWriter.sources;
  const canSearch = (name: string): boolean =>
    core.stores.some((link) => link.name === name && link.target.directory !== undefined);
  const names = new Set([...core.stores.map(({ name }) => name), ...indexed.keys()]);
  const sources = [...names].map((name) => ({ name, isIndexed: indexed.has(name), canSearch: canSearch(name) }));
  const { exclude, homeserverWait } = core.settings.directory;
  const link = exclude.homeserver ? undefined : core.homeserver;
  const shared = { core, sources, homeserver: link && new HomeserverSearch(link, homeserverWait, core.metrics) };
  return async (request) => new OneSearch(shared, request).run();
}
