import type { CallContext, Realm } from '../contracts/call.js';
import { InvalidInputError, UnavailableError } from '../contracts/errors.js';
import type { Logger } from '../contracts/logger.js';
import type { StoreUser } from '../contracts/people.js';
import type { IndexEntry, SearchIndex } from '../contracts/search-index.js';
import { orOutage, type Link, type LinkCall } from '../stores/link.js';
import { toPerson } from '../stores/person.js';
import { CheckedListing } from './listing.js';
import { Schedule } from './schedule.js';
import type { IndexSettings } from './settings.js';

/** How one store's listing went. */
export interface ListingReport {
  readonly store: string;
  /** The people in it. */
  readonly listed: number;
  /** Rows without a usable ID. */
  readonly skipped: number;
  /** People who are new or different. */
  readonly changed: number;
  readonly removed: number;
}

/** Keeps the search index in step with the stores. Each method resolves once searches see the result. */
export interface IndexService {
  /**
   * Lists every indexed store again. A listing that fails removes nobody.
   *
   * @throws UnavailableError when a listing failed, after the others have been applied.
   */
  refresh(): Promise<ListingReport[]>;
  /** Replaces what a store says about one person, until its next listing. */
  upsert(storeName: string, user: StoreUser): Promise<void>;
  /** Takes a person out of what a store says, until its next listing. */
  remove(storeName: string, id: string): Promise<void>;
}

/** Something that lists people for the index. */
export interface Source {
  readonly link: Link<unknown>;
  list(context: CallContext): AsyncIterable<StoreUser>;
}

interface Parts {
  readonly index: Link<SearchIndex>;
  readonly sources: readonly Source[];
  readonly settings: IndexSettings;
  /** Addresses that nobody may search for are not kept either. */
  readonly keepThreepids: boolean;
  readonly realm: Realm;
  readonly logger: Logger;
}

// How often a kit looks whether another has finished a listing that it still lacks.
const POLL_MS = 1000;

/** The writing side of the index, and what is known about how complete it is. */
export class Mirror {
  readonly #parts: Parts;
  readonly #schedules: ReadonlyMap<string, Schedule<ListingReport | undefined>>;
  readonly #listed = new Set<string>();
  #polled: { readonly at: number; readonly done: Promise<unknown> } | undefined;
  #clock = 0;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#schedules = new Map(
      parts.sources.map((source) => [
        source.link.name,
        new Schedule((asked) => this.#refresh(source, asked), parts.settings.refresh),
      ]),
    );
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
      remove: (storeName, id) => this.#put(storeName, { id }, 'removed'),
    };
  }

  /** The names of the sources that are mirrored. */
  get sources(): ReadonlyMap<string, unknown> {
    return this.#schedules;
  }

  start(): void {
    for (const schedule of this.#schedules.values()) schedule.start();
  }

  stop(): void {
    for (const schedule of this.#schedules.values()) schedule.stop();
  }

  /** The sources that have been listed to the end, by this kit or by another. */
  async listed(timeout: number | undefined): Promise<ReadonlySet<string>> {
    if (this.#listed.size === this.#schedules.size) return this.#listed;
    if (!this.#polled || performance.now() - this.#polled.at > POLL_MS) {
      this.#polled = { at: performance.now(), done: orOutage(this.#poll({ timeout })) };
    }
    await this.#polled.done;
    return this.#listed;
  }

  /** Resolves when the listing of a source that is in progress, if any, has ended. */
  async settled(source: string): Promise<void> {
    await this.#schedules.get(source)?.settled;
  }

  async #poll(call: LinkCall): Promise<ReadonlyMap<string, number>> {
    const { index } = this.#parts;
    const listings = await index.call('status', call, (context) => index.target.listings(context));
    for (const source of listings.keys()) if (this.#schedules.has(source)) this.#listed.add(source);
    return listings;
  }

  /** Never the same twice, and never backwards, even if the system's clock is. */
  #now(): number {
    return (this.#clock = Math.max(this.#clock + 1, Date.now() * 1000));
  }

  #toEntry(source: string, row: unknown, asOf: number, status?: IndexEntry['status']): IndexEntry | undefined {
    const { realm, keepThreepids } = this.#parts;
    const person = toPerson(row, source, realm);
    if (!person) return undefined;
    const { userId, displayName, avatarUrl, threepids, roles, keywords } = person;
    return {
      userId,
      source,
      asOf,
      status,
      displayName,
      avatarUrl,
      threepids: keepThreepids ? threepids : undefined,
      roles,
      keywords,
    };
  }

  async #put(source: string, user: StoreUser, status?: IndexEntry['status']): Promise<void> {
    const { index } = this.#parts;
    if (!this.#schedules.has(source)) {
      throw new InvalidInputError(
        `"${source}" is not an indexed store. Those are: ${[...this.#schedules.keys()].join(', ') || 'none'}.`,
      );
    }
    const entry = this.#toEntry(source, user, this.#now(), status);
    if (!entry) throw new InvalidInputError('The id must be a user name or a Matrix ID.');
    // It may have to wait for a large listing to be indexed.
    await index.call('write', { timeout: Infinity }, (context) => index.target.put(entry, context));
  }

  async #refresh(source: Source, asked: boolean): Promise<ListingReport | undefined> {
    const { index, settings, logger } = this.#parts;
    const { link } = source;
    const store = link.name;
    const asOf = this.#now();
    const previous = (await this.#poll({})).get(store);
    // Another kit on the same index has just done it.
    if (!asked && previous !== undefined && asOf - previous < settings.refresh * 1000 * 0.9) return undefined;

    const started = performance.now();
    const report = await index.call('write', { timeout: Infinity, passOn: store }, async (context) => {
      const plan = {
        source: store,
        asOf,
        rows: link.stream('listing', (listContext) => source.list(listContext)),
        toEntry: (row: StoreUser) => this.#toEntry(store, row, asOf),
        maxUsers: settings.maxUsers,
        fail: (reason: string) => link.failure('listing', new Error(reason)),
      };
      const listing = new CheckedListing(plan, context);
      const changes = await index.target.replace(listing, context);
      return { store, listed: listing.listed, skipped: listing.skipped, ...changes };
    });
    link.recovered('listing');
    const isNews = !this.#listed.has(store) || report.changed + report.removed > 0;
    this.#listed.add(store);
    const took = Math.round(performance.now() - started);
    logger[isNews ? 'info' : 'debug'](
      report,
      `${store}: indexed ${report.listed} people in ${took} ms: ${report.changed} new or changed, ${report.removed} removed`,
    );
    return report;
  }
}
