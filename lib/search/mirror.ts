import type { Realm } from '../contracts/call.js';
import { InvalidInputError, UnavailableError } from '../contracts/errors.js';
import type { Logger } from '../contracts/logger.js';
import type { StoreUser } from '../contracts/people.js';
import type { IndexEntry, SearchIndex } from '../contracts/search-index.js';
import type { IndexFigures } from '../operations/metrics.js';
import { Schedule } from '../runtime/schedule.js';
import { type Link, orOutage } from '../stores/link.js';
import { HOMESERVER } from '../stores/store-links.js';
import { Coverage } from './coverage.js';
import { CheckedListing } from './listing.js';
import type { IndexService, ListingReport } from './service.js';
import type { IndexSettings } from './settings.js';
import { entryOf, type Source } from './sources.js';

interface Parts {
  readonly index: Link<SearchIndex>;
  readonly sources: readonly Source[];
  readonly settings: IndexSettings;
  /** Addresses that nobody may search for are not kept either. */
  readonly keepThreepids: boolean;
  readonly realm: Realm;
  readonly logger: Logger;
}

export interface Progress {
  readonly store: string;
  readonly listed: number;
  readonly total: number | undefined;
}

/** The writing side of the index. */
export class Mirror {
  readonly coverage: Coverage;
  readonly #parts: Parts;
  readonly #schedules: ReadonlyMap<string, Schedule<ListingReport | undefined>>;
  /** For each source, the latest listing that this kit made itself. */
  readonly #ownListings = new Map<string, { asOf: number; people: number }>();
  /** The sources whose first listing has ended, one way or the other. */
  readonly #tried = new Set<string>();
  #clock = 0;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#schedules = new Map(
      parts.sources.map((source) => [
        source.link.name,
        new Schedule(
          (asked) => this.#refresh(source, asked).finally(() => this.#tried.add(source.link.name)),
          parts.settings.refresh,
        ),
      ]),
    );
    this.coverage = new Coverage(parts.index, this.#schedules);
  }

  get service(): IndexService {
    return {
      refresh: async () => {
        const outcomes = await Promise.all([...this.#schedules.values()].map((schedule) => orOutage(schedule.run())));
        return outcomes.flatMap((outcome) => {
          if (outcome instanceof UnavailableError) throw outcome;
          return outcome ?? [];
        });
      },
      upsert: (storeName, user) => this.#put(storeName, user),
      remove: (storeName, id) => this.#put(storeName, { id }, true),
    };
  }

  /** The names of the sources that are mirrored. */
  get sources(): ReadonlyMap<string, unknown> {
    return this.#schedules;
  }

  /** Waiting any longer would not put more people in the index. */
  get isWarm(): boolean {
    return [...this.#schedules.keys()].every((name) => this.#tried.has(name) || this.coverage.listed.has(name));
  }

  get figures(): IndexFigures[] {
    return [...this.#schedules.keys()].map((store) => ({
      store,
      people: this.#ownListings.get(store)?.people,
      age: this.coverage.ageOf(store),
    }));
  }

  start(): void {
    for (const schedule of this.#schedules.values()) schedule.start();
  }

  stop(): void {
    for (const schedule of this.#schedules.values()) schedule.stop();
  }

  /** Lists every source in turn: into a new index if `full` is set or a rebuild is unfinished, else in place. */
  async reindex(
    full: boolean,
    onProgress: (progress: Progress) => void,
  ): Promise<{ rebuilt: boolean; reports: ListingReport[] }> {
    const { index, sources } = this.#parts;
    const reports: ListingReport[] = [];
    const fill = async (target: Pick<SearchIndex, 'replace'>): Promise<void> => {
      for (const source of sources) {
        const total = await source.link.call('listing', {}, async (context) => source.count?.(context));
        reports.push(
          await this.#list(source, target, (listed) => onProgress({ store: source.link.name, listed, total })),
        );
      }
    };
    const passOn = [index.name, ...this.#schedules.keys()];
    const rebuilt = await index.call('write', { timeout: Infinity, passOn }, async (context) =>
      index.target.rebuild?.(fill, full, context),
    );
    if (!rebuilt) await fill(index.target);
    return { rebuilt: rebuilt ?? false, reports };
  }

  /** Reads one of the homeserver's accounts again. Resolves to false if those are not indexed. */
  async refreshAccount(userId: string): Promise<boolean> {
    const source = this.#parts.sources.find(({ link }) => link.name === HOMESERVER);
    if (!source) return false;
    // Dated before it is read, so that of two reports the later reading stands.
    const asOf = this.#now();
    const account = await source.link.call('account', {}, async (context) => source.get?.(userId, context));
    await this.#put(HOMESERVER, account ?? { id: userId }, !account, asOf);
    return true;
  }

  /** Resolves when the listing of a source that is in progress, if any, has ended. */
  async settled(source: string): Promise<void> {
    await this.#schedules.get(source)?.settled;
  }

  /** Never the same twice, and never backwards, even if the system's clock is. */
  #now(): number {
    return (this.#clock = Math.max(this.#clock + 1, Date.now() * 1000));
  }

  async #put(source: string, user: StoreUser, removed = false, asOf = this.#now()): Promise<void> {
    const { index, sources } = this.#parts;
    const link = sources.find((each) => each.link.name === source)?.link;
    if (!link) {
      throw new InvalidInputError(
        `"${source}" is not an indexed store. Those are: ${[...this.#schedules.keys()].join(', ') || 'none'}.`,
      );
    }
    const said = entryOf(link, user, asOf, this.#parts);
    if (!said) throw new InvalidInputError('The id must be a user name or a Matrix ID.');
    const entry: IndexEntry = removed ? { userId: said.userId, source, asOf, status: 'removed' } : said;
    // It may have to wait for a large listing to be indexed.
    await index.call('write', { timeout: Infinity }, (context) => index.target.put(entry, context));
    this.coverage.wrote();
  }

  async #refresh(source: Source, asked: boolean): Promise<ListingReport | undefined> {
    const { index, settings, logger } = this.#parts;
    const store = source.link.name;
    const previous = (await this.coverage.poll()).get(store);
    // Another kit on the same index has just done it.
    const isAnothers = previous !== undefined && previous !== this.#ownListings.get(store)?.asOf;
    if (!asked && isAnothers && this.#now() - previous < settings.refresh * 1000 * 0.9) return undefined;

    const started = performance.now();
    const report = await this.#list(source, index.target);
    const { listed, changed, removed } = report;
    const took = Math.round(performance.now() - started);
    logger[previous === undefined || changed + removed > 0 ? 'info' : 'debug'](
      report,
      `${store}: indexed ${listed} people in ${took} ms: ${changed} new or changed, ${removed} removed`,
    );
    return report;
  }

  async #list(
    source: Source,
    target: Pick<SearchIndex, 'replace'>,
    onProgress?: (listed: number) => void,
  ): Promise<ListingReport> {
    const { index, settings } = this.#parts;
    const { link } = source;
    const store = link.name;
    const asOf = this.#now();
    const report = await index.call('write', { timeout: Infinity, passOn: [store] }, async (context) => {
      const plan = {
        source: store,
        asOf,
        rows: link.stream('listing', (listContext) => source.list(listContext)),
        toEntry: (row: StoreUser) => entryOf(link, row, asOf, this.#parts),
        maxUsers: settings.maxUsers,
        fail: (reason: string) => link.failure('listing', new Error(reason)),
        onProgress,
      };
      const listing = new CheckedListing(plan, context);
      const changes = await target.replace(listing, context);
      return { store, listed: listing.listed, skipped: listing.skipped, ...changes };
    });
    link.recovered('listing');
    this.#ownListings.set(store, { asOf, people: report.listed });
    this.coverage.wrote({ source: store, asOf });
    return report;
  }
}
