import { UnavailableError } from '../contracts/errors.js';
import type { Person } from '../contracts/people.js';
import type { Core } from '../core/core.js';
import { Deadline } from '../links/deadline.js';
import { type LinkCall, orOutage } from '../links/link.js';
import type { Query } from '../matching/analyzer.js';
import type { IndexReader } from '../search/reader.js';
import type { Viewer } from '../visibility/visibility.js';
import { Answers } from './answers.js';
import { askHomeserver, askStore, type LiveQuestion } from './live-sources.js';
import { Merge } from './merge.js';
import { type Plan, planSearch, type Situation, type SourceFacts } from './plan.js';
import { checked, type SearchRequest } from './request.js';
import { type Candidate, Shortlist } from './shortlist.js';

export interface Found {
  readonly found: readonly Candidate[];
  readonly limited: boolean;
  /** Whether a row came from a live source, rather than from the index. */
  isLive(row: Person): boolean;
}

export type Search = (request: SearchRequest) => Promise<Found>;

// A live source cannot be paged, so it is asked once for enough rows to fill the limit after hiding.
const ROWS_BEFORE_HIDING = 1000;

/** One search: plan, ask, merge, cut. */
class OneSearch {
  readonly #core: Core;
  readonly #sources: readonly Omit<SourceFacts, 'isListed'>[];
  readonly #request: SearchRequest & { readonly limit: number };
  readonly #deadline: Deadline;
  readonly #query: Query;
  readonly #answers = new Answers();
  readonly #rows: Merge;
  readonly #viewer: Viewer;
  #askedLive: readonly string[] = [];

  constructor(core: Core, sources: readonly Omit<SourceFacts, 'isListed'>[], request: SearchRequest) {
    const { analyzer, byPrecedence, visibility } = core;
    const { directory, limits } = core.settings;
    const { term, requester, signal } = (this.#request = checked(request, limits));
    const { live } = this.#answers;
    signal?.throwIfAborted();
    this.#core = core;
    this.#sources = sources;
    this.#deadline = new Deadline(directory.timeout, { requester, signal });
    this.#query = analyzer.query(term, { maxWords: limits.termWords, threepids: !directory.exclude.threepid });
    this.#rows = new Merge(this.#query, live, { analyzer, byPrecedence, preferLocal: directory.preferLocal });
    this.#viewer = visibility.viewer(requester, this.#deadline, (row) => live.get(row) === 'homeserver');
  }

  async run(): Promise<Found> {
    if (this.#query.levels.length === 0) return this.#cut([]);
    const plan = this.#plan();
    await Promise.all([this.#ask(plan, this.#deadline.forFirstCall), this.#askHomeserver()]);
    return this.#cut(await this.#merge());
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
    if (asksIndex && !(await this.#askIndex(reader))) await this.#ask(this.#plan({ index: 'down' }));
  }

  /** Resolves to whether it answered. */
  async #askIndex(reader: IndexReader): Promise<boolean> {
    const { requester: userId } = this.#request;
    const holdsAnybody = reader.status.listed.size > 0;
    const roles = await this.#viewer.roles;
    const asker = roles && userId !== undefined ? { userId, roles } : undefined;
    const shortlist = this.#shortlist();
    const isWhole = await orOutage(
      reader.search({ query: this.#query, asker, pageSize: shortlist.size }, this.#deadline, (hits) =>
        shortlist.offer(hits.map((hit) => this.#rows.candidateAt(hit))),
      ),
    );
    if (isWhole instanceof UnavailableError) {
      this.#answers.failed(isWhole);
      return false;
    }
    this.#answers.fromIndex = shortlist.best;
    this.#answers.isCut ||= !isWhole;
    this.#answers.hasAny ||= holdsAnybody;
    return true;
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

  #askHomeserver(): Promise<void> | undefined {
    const { homeserver, settings } = this.#core;
    const { caller } = this.#request;
    if (!homeserver || !caller || settings.directory.exclude.homeserver) return undefined;
    return this.#answers.collect([askHomeserver(homeserver, caller, this.#question(this.#deadline.forFirstCall))]);
  }

  #question(call: LinkCall): LiveQuestion {
    const { term, limit } = this.#request;
    const { visibility, settings, realm } = this.#core;
    const rows = Math.max(limit, visibility.hidesRows ? ROWS_BEFORE_HIDING : 1);
    return { term, limit: rows, call, span: settings.directory.timeout, realm };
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
    return shortlist.best;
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
  #shortlist(): Shortlist {
    return new Shortlist(this.#request.limit + 1, this.#viewer, this.#rows.candidateOf);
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
  return async (request) => new OneSearch(core, sources, request).run();
}
