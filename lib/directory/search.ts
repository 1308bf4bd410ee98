import type { Realm } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Homeserver } from '../contracts/homeserver.js';
import type { Person } from '../contracts/people.js';
import type { Limits } from '../limits.js';
import type { Analyzer, Query } from '../search/analyzer.js';
import { type Link, type LinkCall, orOutage } from '../stores/link.js';
import type { StoreLink } from '../stores/store-links.js';
import { Deadline } from './deadline.js';
import type { IndexedSource } from './indexed-source.js';
import { askHomeserver, askStore, type Harvest } from './live-sources.js';
import { Merge } from './merge.js';
import { checked, type SearchRequest } from './request.js';
import type { DirectorySettings } from './settings.js';
import { type Candidate, Shortlist } from './shortlist.js';
import type { Viewer, Visibility } from './visibility.js';

export interface SearchParts {
  readonly stores: readonly StoreLink[];
  readonly homeserver: Link<Homeserver> | undefined;
  /** Absent when no source is mirrored. */
  readonly indexed: IndexedSource | undefined;
  readonly analyzer: Analyzer;
  readonly byPrecedence: (a: Person, b: Person) => number;
  readonly visibility: Visibility;
  readonly settings: DirectorySettings;
  readonly limits: Limits;
  readonly realm: Realm;
}

export interface Found {
  readonly found: readonly Candidate[];
  readonly limited: boolean;
  /** Whether a row came from a live source, rather than from the index. */
  isLive(row: Person): boolean;
}

export type Search = (request: SearchRequest) => Promise<Found>;

// A live source cannot be paged, so it is asked once for enough rows to fill the limit after hiding.
const ROWS_BEFORE_HIDING = 1000;

/** One search: ask every source at once, merge by user ID, rank, hide, cut. */
class OneSearch {
  readonly #parts: SearchParts;
  readonly #request: SearchRequest & { readonly limit: number };
  readonly #deadline: Deadline;
  readonly #query: Query;
  readonly #merge: Merge;
  readonly #viewer: Viewer;
  #answers = 0;
  #outage: UnavailableError | undefined;
  #limited = false;

  constructor(parts: SearchParts, request: SearchRequest) {
    const { analyzer, byPrecedence, visibility, settings, limits } = parts;
    const { term, requester, signal } = (this.#request = checked(request, limits));
    signal?.throwIfAborted();
    this.#parts = parts;
    this.#deadline = new Deadline(settings.timeout, { requester, signal });
    this.#query = analyzer.query(term, { maxWords: limits.termWords, threepids: !settings.exclude.threepid });
    this.#merge = new Merge(this.#query, { analyzer, byPrecedence, preferLocal: settings.preferLocal });
    this.#viewer = visibility.viewer(requester, this.#deadline, (row) => this.#merge.live.get(row) === 'homeserver');
  }

  async run(): Promise<Found> {
    const { limit, signal } = this.#request;
    const { live } = this.#merge;
    const isLive = (row: Person): boolean => live.has(row);
    if (this.#query.levels.length === 0) return { found: [], limited: false, isLive };

    const { indexed, stores } = this.#parts;
    const unmirrored = stores.filter(({ name }) => !indexed?.mirror.sources.has(name));
    const [fromIndex] = await Promise.all([
      indexed && this.#askMirrored(indexed),
      unmirrored.length > 0 && this.#askStores(unmirrored, this.#deadline.whole),
      this.#askHomeserver(),
    ]);
    if (this.#answers === 0 && this.#outage) throw this.#outage;

    this.#deadline.reserveForMerging();
    const best = live.size === 0 ? (fromIndex ?? []) : await this.#mergeWithLive(fromIndex);
    signal?.throwIfAborted();
    const isSure = !this.#limited && this.#outage === undefined && !this.#viewer.unsure;
    return { found: best.slice(0, limit), limited: !isSure || best.length > limit, isLive };
  }

  #shortlist(): Shortlist {
    return new Shortlist(this.#request.limit + 1, this.#viewer, this.#merge.judge);
  }

  /** Takes in what one source says. A store may answer one kind of search unasked, which is no sign that it is up. */
  async #collect(askings: readonly Promise<Harvest>[]): Promise<void> {
    let [failed, found] = [false, false];
    for (const harvest of await Promise.all(askings.map(orOutage))) {
      if (harvest instanceof UnavailableError) {
        this.#outage ??= harvest;
        failed = true;
        continue;
      }
      found ||= harvest.rows.length > 0;
      this.#limited ||= harvest.limited;
      for (const row of harvest.rows) this.#merge.live.set(row, harvest.by);
    }
    if (found || !failed) this.#answers++;
  }

  #question(call: LinkCall): Parameters<typeof askStore>[3] {
    const { term, limit } = this.#request;
    return {
      term,
      limit: Math.max(limit, this.#parts.visibility.hidesRows ? ROWS_BEFORE_HIDING : 1),
      call,
      span: this.#parts.settings.timeout,
      realm: this.#parts.realm,
    };
  }

  async #askStores(stores: readonly StoreLink[], call: LinkCall): Promise<void> {
    const ways = this.#parts.settings.exclude.threepid ? (['name'] as const) : (['name', 'threepid'] as const);
    await Promise.all(
      stores.flatMap((link) => {
        const { directory } = link.target;
        return directory ? this.#collect(ways.map((by) => askStore(link, directory, by, this.#question(call)))) : [];
      }),
    );
  }

  async #askHomeserver(): Promise<void> {
    const { homeserver, settings } = this.#parts;
    const { caller } = this.#request;
    if (!homeserver || !caller || settings.exclude.homeserver) return;
    await this.#collect([askHomeserver(homeserver, caller, this.#question(this.#deadline.whole))]);
  }

  /** Asks the index, and asks live the stores that it does not hold yet, or all of them if it is down. */
  async #askMirrored(indexed: IndexedSource): Promise<readonly Candidate[] | undefined> {
    const { mirror } = indexed;
    const mirrored = this.#parts.stores.filter(({ name }) => mirror.sources.has(name));
    const { coverage } = mirror;
    await coverage.update(this.#deadline.half.timeout);
    const { listed } = coverage;
    const pending = mirrored.filter(({ name, target }) => target.directory && !listed.has(name));
    const awaited = [...mirror.sources.keys()].filter(
      (name) => !listed.has(name) && !pending.some((link) => link.name === name),
    );

    const fromIndex = async (): Promise<readonly Candidate[] | undefined> => {
      // These cannot be asked live, and a small one is listed within moments of the start.
      if (awaited.length > 0 && !coverage.outage)
        await this.#deadline.waitBriefly(Promise.all(awaited.map((name) => mirror.settled(name))));
      this.#outage ??= coverage.outage;
      const missing = awaited.find((name) => !listed.has(name));
      if (missing !== undefined)
        this.#outage ??= new UnavailableError(missing, 'it has not been listed yet, and cannot be searched live');
      const holdsAnybody = listed.size > 0;
      const best = coverage.isWorthAsking ? await this.#askIndex(indexed) : undefined;
      if (best && holdsAnybody) this.#answers++;
      if (!best)
        await this.#askStores(
          mirrored.filter((link) => !pending.includes(link)),
          this.#deadline.rest,
        );
      return best;
    };
    if (pending.length === 0) return fromIndex();
    return (await Promise.all([fromIndex(), this.#askStores(pending, this.#deadline.rest)]))[0];
  }

  async #askIndex(indexed: IndexedSource): Promise<readonly Candidate[] | undefined> {
    const { requester: userId } = this.#request;
    const roles = await this.#viewer.roles;
    const asker = roles && userId !== undefined ? { userId, roles } : undefined;
    const shortlist = this.#shortlist();
    const settled = await orOutage(
      indexed.fill(shortlist, { query: this.#query, asker, deadline: this.#deadline, merge: this.#merge }),
    );
    if (settled instanceof UnavailableError) {
      this.#outage ??= settled;
      return undefined;
    }
    this.#limited ||= !settled;
    return shortlist.best;
  }

  async #mergeWithLive(fromIndex: readonly Candidate[] | undefined): Promise<readonly Candidate[]> {
    const more = fromIndex ? await this.#indexedRowsOfLivePeople(fromIndex) : [];
    const shortlist = this.#shortlist();
    await shortlist.offer(await this.#merge.rank(fromIndex ?? [], more, this.#request.signal));
    return shortlist.best;
  }

  /** A person whom only a live source found is still shown with the name that an indexed store gives them. */
  async #indexedRowsOfLivePeople(fromIndex: readonly Candidate[]): Promise<readonly Person[]> {
    const { live } = this.#merge;
    const userIds = new Set([...live.keys()].map(({ userId }) => userId));
    for (const { userId } of fromIndex) userIds.delete(userId);
    if (!this.#parts.indexed || userIds.size === 0) return [];
    const known = await orOutage(this.#parts.indexed.about([...userIds], this.#deadline.half));
    if (known instanceof UnavailableError) {
      this.#limited = true;
      return [];
    }
    // The homeserver's own answer is newer than its listing.
    for (const [row, by] of live) if (by !== 'homeserver' && known.inactive.has(row.userId)) live.delete(row);
    return known.rows;
  }
}

export const searcher =
  (parts: SearchParts): Search =>
  async (request) =>
    new OneSearch(parts, request).run();
