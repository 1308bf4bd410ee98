import { UnavailableError } from '../contracts/errors.js';
import type { SearchIndex } from '../contracts/search-index.js';
import { type Link, orOutage } from '../links/link.js';

// How soon a kit notices that another has finished a listing, and that the index has been swapped or deleted.
const POLL_WHILE_INCOMPLETE_MS = 1000;
const POLL_MS = 10_000;

/** What the index holds, as far as this kit knows. Other kits may be filling it. */
export class IndexStatus {
  /** The sources that have been listed to the end. */
  readonly listed = new Set<string>();
  /** Why the index could not be asked, the last time that it was. */
  outage: UnavailableError | undefined;
  readonly #index: Link<SearchIndex>;
  readonly #sources: ReadonlyMap<string, unknown>;
  #polled = { at: -Infinity, done: Promise.resolve() as Promise<unknown> };
  #writes = 0;
  /** The `asOf` of each source's latest complete listing. */
  readonly #listedAt = new Map<string, number>();

  constructor(index: Link<SearchIndex>, sources: ReadonlyMap<string, unknown>) {
    this.#index = index;
    this.#sources = sources;
  }

  /** An index that nobody has written to need not exist, and so is not asked. */
  get state(): 'empty' | 'up' | 'down' {
    if (this.outage) return 'down';
    return this.listed.size > 0 || this.#writes > 0 ? 'up' : 'empty';
  }

  /** Resolves when the latest `update` has ended. */
  get updated(): Promise<unknown> {
    return this.#polled.done;
  }

  /** In seconds. */
  ageOf(source: string): number | undefined {
    const asOf = this.#listedAt.get(source);
    return asOf === undefined ? undefined : Math.max(0, Date.now() - asOf / 1000) / 1000;
  }

  /** Asks the index again, if that is due. Says whether to wait for `updated`: only while some source is not known to be there. */
  update(timeout: number | undefined): boolean {
    const isComplete = !this.outage && this.listed.size === this.#sources.size;
    if (performance.now() - this.#polled.at > (isComplete ? POLL_MS : POLL_WHILE_INCOMPLETE_MS)) {
      this.#polled = { at: performance.now(), done: orOutage(this.poll(timeout)) };
    }
    return !isComplete && !this.outage;
  }

  /** When each source was last listed. */
  async poll(timeout?: number): Promise<ReadonlyMap<string, number>> {
    const index = this.#index;
    const writes = this.#writes;
    const listings = await orOutage(index.call('status', { timeout }, (context) => index.target.listings(context)));
    if (listings instanceof UnavailableError) throw (this.outage = listings);
    this.outage = undefined;
    // An answer that was under way during a write of ours may not know of it.
    if (writes === this.#writes) this.listed.clear();
    for (const [source, asOf] of listings) if (this.#sources.has(source)) this.#note(source, asOf);
    return listings;
  }

  /** `listing` is given for a whole one. */
  wrote(listing?: { source: string; asOf: number }): void {
    this.#writes++;
    this.outage = undefined;
    if (listing) this.#note(listing.source, listing.asOf);
  }

  #note(source: string, asOf: number): void {
    this.listed.add(source);
    this.#listedAt.set(source, Math.max(asOf, this.#listedAt.get(source) ?? 0));
  }
}
