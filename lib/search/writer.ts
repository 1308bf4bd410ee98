import type { HomeserverAccount } from '../contracts/accounts.js';
import type { Logger } from '../contracts/logger.js';
import { HOMESERVER } from '../contracts/part-names.js';
import type { IndexEntry, SearchIndex } from '../contracts/search-index.js';
import type { Link } from '../links/link.js';
import type { Change, Follower } from '../roster/follower.js';
import type { CheckedListing, Row } from '../roster/listing.js';
import type { Roster } from '../roster/roster.js';
import type { Source } from '../roster/sources.js';
import type { IndexFigures } from '../telemetry/metrics.js';
import { isOutdated } from './outdated.js';
import type { ListingReport } from './service.js';
import type { IndexSettings } from './settings.js';
import { IndexStatus } from './status.js';

interface Parts {
  readonly index: Link<SearchIndex>;
  readonly roster: Roster;
  readonly settings: IndexSettings;
  /** Addresses that nobody may search for are not kept either. */
  readonly keepThreepids: boolean;
  readonly logger: Logger;
}

export interface Progress {
  readonly store: string;
  readonly listed: number;
  readonly total: number | undefined;
}

type Target = Pick<SearchIndex, 'replace'>;

/** Keeps the index in step with the roster. */
export class IndexWriter implements Follower<ListingReport> {
  /** The sources that are indexed, by name. */
  readonly sources: ReadonlyMap<string, Source>;
  readonly status: IndexStatus;
  readonly #parts: Parts;
  /** For each source, the latest listing that this kit wrote itself. */
  readonly #ownListings = new Map<string, { asOf: number; people: number }>();
  /** The sources whose first listing has ended, one way or the other. */
  readonly #tried = new Set<string>();
  /** The sources whose coming listing need not be written. */
  readonly #indexedByAnother = new Set<string>();

  constructor(parts: Parts) {
    this.#parts = parts;
    this.sources = new Map(parts.roster.follow(this).map((source) => [source.link.name, source]));
    this.status = new IndexStatus(parts.index, this.sources);
  }

  /** Waiting any longer would not put more people in the index. */
  get isWarm(): boolean {
    return [...this.sources.keys()].every((name) => this.#tried.has(name) || this.status.listed.has(name));
  }

  get figures(): IndexFigures[] {
    return [...this.sources.keys()].map((store) => ({
      store,
      people: this.#ownListings.get(store)?.people,
      age: this.status.ageOf(store),
    }));
  }

  /** Resolves when the listing of a source that is in progress, if any, has ended. */
  async settled(name: string): Promise<void> {
    const source = this.sources.get(name);
    if (source) await this.#parts.roster.settled(source);
  }

  follows({ kind }: Source): boolean {
    return kind === 'people' && this.#parts.settings.enabled;
  }

  async wants({ link: { name }, ownsAddresses }: Source, asked: boolean): Promise<boolean> {
    const { settings, roster, index } = this.#parts;
    const listings = await this.status.poll().catch((error: unknown) => {
      this.#tried.add(name);
      throw error;
    });
    const previous = listings.get(name);
    // Another kit on the same index may just have done it.
    const isAnothers = previous !== undefined && previous !== this.#ownListings.get(name)?.asOf;
    const isDue = !isAnothers || roster.now() - previous >= settings.refresh * 1000 * 0.9;
    const isNeeded = asked || isDue || isOutdated(index.target);
    if (isNeeded) this.#indexedByAnother.delete(name);
    else this.#indexedByAnother.add(name);
    // Only its own listing tells a kit which IDs and addresses are shared, and login and lookup go by that.
    return isNeeded || ownsAddresses;
  }

  async read(batches: AsyncIterable<readonly Row[]>, listing: CheckedListing): Promise<ListingReport> {
    const { index, logger } = this.#parts;
    const store = listing.source.link.name;
    if (this.#indexedByAnother.has(store)) return skim(batches, listing);
    const [isFirst, started] = [!this.status.listed.has(store), performance.now()];
    const report = await this.#write(index.target, batches, listing).finally(() => this.#tried.add(store));
    for (const entry of withdrawalsIn(listing)) await this.#put(entry);
    const { listed, changed, removed } = report;
    const took = Math.round(performance.now() - started);
    logger[isFirst || changed + removed > 0 ? 'info' : 'debug'](
      report,
      `${store}: indexed ${listed} people in ${took} ms: ${changed} new or changed, ${removed} removed`,
    );
    return report;
  }

  change(_: Source, change: Change): Promise<void> {
    const { person, asOf, isRemoved } = change;
    return this.#put(isRemoved ? removal(person.userId, person.source, asOf) : this.#entryOf(change, asOf));
  }

  /** Lists every source in turn: into a new index if `full` is set or a rebuild is unfinished, else in place. */
  async reindex(
    full: boolean,
    onProgress: (progress: Progress) => void,
  ): Promise<{ rebuilt: boolean; reports: ListingReport[] }> {
    const { index, roster } = this.#parts;
    const reports: ListingReport[] = [];
    const withdrawals: IndexEntry[] = [];
    const fill = async (target: Target): Promise<void> => {
      for (const [store, source] of this.sources) {
        const total = await source.link.call('listing', {}, async (context) => source.count?.(context));
        const listing = roster.listingOf(source);
        const showProgress = (): void => onProgress({ store, listed: listing.listed, total });
        reports.push(await this.#write(target, listing.read(), listing, showProgress));
        withdrawals.push(...withdrawalsIn(listing));
      }
    };
    const passOn = [index.name, ...this.sources.keys()];
    const rebuilt = await index.call('write', { timeout: Infinity, passOn }, async (context) =>
      index.target.rebuild?.(fill, full, context),
    );
    if (!rebuilt) await fill(index.target);
    for (const entry of withdrawals) await this.#put(entry);
    return { rebuilt: rebuilt ?? false, reports };
  }

  async #put(entry: IndexEntry): Promise<void> {
    const { index } = this.#parts;
    // It may have to wait for a large listing to be indexed.
    await index.call('write', { timeout: Infinity }, (context) => index.target.put(entry, context));
    this.status.wrote();
  }

  async #write(
    target: Target,
    rows: AsyncIterable<readonly Row[]>,
    listing: CheckedListing,
    afterBatch?: () => void,
  ): Promise<ListingReport> {
    const { asOf } = listing;
    const source = listing.source.link.name;
    const entriesOf = (batch: readonly Row[]): IndexEntry[] =>
      batch.filter(({ isRepeat }) => !isRepeat).map((row) => this.#entryOf(row, asOf));

    const changes = await this.#parts.index.call('write', { timeout: Infinity, passOn: [source] }, async (context) => {
      async function* batches(): AsyncGenerator<IndexEntry[]> {
        for await (const batch of rows) {
          context.signal.throwIfAborted();
          yield entriesOf(batch);
          afterBatch?.();
        }
      }
      const has = (userId: string): boolean => listing.has(userId);
      return target.replace({ source, asOf, batches: batches(), has }, context);
    });
    const { listed, skipped } = listing;
    this.#ownListings.set(source, { asOf, people: listed });
    this.status.wrote({ source, asOf });
    return { store: source, listed, skipped, ...changes };
  }

  #entryOf({ person, given }: Row, asOf: number): IndexEntry {
    const { userId, source, displayName, avatarUrl, roles, keywords } = person;
    if (source === HOMESERVER && (given as HomeserverAccount).inactive)
      return { userId, source, asOf, status: 'inactive' };
    const threepids = this.#parts.keepThreepids ? person.threepids : undefined;
    return { userId, source, asOf, displayName, avatarUrl, threepids, roles, keywords };
  }
}

async function skim(batches: AsyncIterable<readonly Row[]>, listing: CheckedListing): Promise<ListingReport> {
  const reader = batches[Symbol.asyncIterator]();
  while (!(await reader.next()).done);
  return { store: listing.source.link.name, listed: listing.listed, skipped: listing.skipped, changed: 0, removed: 0 };
}

const removal = (userId: string, source: string, asOf: number): IndexEntry => ({
  userId,
  source,
  asOf,
  status: 'removed',
});

/** An index is promised that nobody comes twice in a listing, so those who have to go again are taken out after it. */
const withdrawalsIn = ({ withdrawn, source, asOf }: CheckedListing): IndexEntry[] =>
  withdrawn.map((userId) => removal(userId, source.link.name, asOf + 1));
