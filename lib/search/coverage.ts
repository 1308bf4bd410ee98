import { UnavailableError } from '../contracts/errors.js';
import type { SearchIndex } from '../contracts/search-index.js';
import { orOutage, type Link } from '../stores/link.js';

// How soon a kit notices that another has finished a listing, and that the index has been swapped or deleted.
const POLL_WHILE_INCOMPLETE_MS = 1000;
const POLL_MS = 10_000;

/** What the index holds, as far as this kit knows. Other kits may be filling it. */
export class Coverage {
  /** The sources that have been listed to the end. */
  readonly listed = new Set<string>();
  /** Why the index could not be asked, the last time that it was. */
  outage: UnavailableError | undefined;
  readonly #index: Link<SearchIndex>;
  readonly #sources: ReadonlyMap<string, unknown>;
  #polled = { at: -Infinity, done: Promise.resolve() as Promise<unknown> };
  #writes = 0;

  constructor(index: Link<SearchIndex>, sources: ReadonlyMap<string, unknown>) {
    this.#index = index;
    this.#sources = sources;
  }

  /** An index that nobody has written to need not exist. */
  get isWorthAsking(): boolean {
    return !this.outage && (this.listed.size > 0 || this.#writes > 0);
  }

  /** Brings this up to date. It waits for that only while some source is not known to be there. */
  async update(timeout: number | undefined): Promise<void> {
    const isComplete = !this.outage && this.listed.size === this.#sources.size;
    if (performance.now() - this.#polled.at > (isComplete ? POLL_MS : POLL_WHILE_INCOMPLETE_MS)) {
      this.#polled = { at: performance.now(), done: orOutage(this.poll(timeout)) };
    }
    if (!isComplete) await this.#polled.done;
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
    for (const source of listings.keys()) if (this.#sources.has(source)) this.listed.add(source);
    return listings;
  }

  /** `source` is given for a whole listing. */
  wrote(source?: string): void {
    this.#writes++;
    this.outage = undefined;
    if (source !== undefined) this.listed.add(source);
  }
}
