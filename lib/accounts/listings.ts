import type { Core } from '../core/core.js';
import { reasonOf } from '../links/finding.js';
import type { Follower } from '../roster/follower.js';
import type { CheckedListing, Row } from '../roster/listing.js';
import { type Source, sourcesOfStore } from '../roster/sources.js';
import { AMBIGUOUS } from '../stores/left-out.js';
import type { StoreLink } from '../stores/store-links.js';
import { type Details, ListedPeople } from './listed-people.js';

/** One store's listing that has ended well. */
export interface Snapshot {
  /** When it began, in milliseconds since 1970. */
  readonly at: number;
  readonly people: ReadonlyMap<string, Details>;
  /** IDs that were left out because several people have them. Their owners have not left. */
  readonly ambiguous: ReadonlySet<string>;
  /** How many entries had no usable ID. Any of them may be somebody who seems to have left. */
  readonly unreadable: number;
}

/** For each store that can list, its latest listing if that ended well, and otherwise why there is none. */
export type Snapshots = ReadonlyMap<StoreLink, Snapshot | string>;

/** A store that reads the homeserver's own records has everybody who has an account, and says nothing about who has left. */
export const countingStores = ({ stores }: Core): StoreLink[] => stores.filter(({ target }) => !target.verbatimIds);

/** Keeps who was in the latest listing of each store. */
export class Listings implements Follower<void> {
  readonly #core: Core;
  readonly #keepsDetails: boolean;
  readonly #onListed: () => void;
  readonly #latest = new Map<StoreLink, Snapshot | string>();
  /** Of each store's last listing that ended well, on the schedule or apart from it. */
  readonly #people = new Map<Source['link'], Snapshot['people']>();

  constructor(core: Core, keepsDetails: boolean, onListed: () => void) {
    this.#core = core;
    this.#keepsDetails = keepsDetails;
    this.#onListed = onListed;
  }

  get stores(): StoreLink[] {
    return countingStores(this.#core).filter(({ target }) => target.users);
  }

  /** In order of precedence. `undefined` until each store has been tried. */
  get latest(): Snapshots | undefined {
    const { stores } = this;
    return this.#latest.size < stores.length
      ? undefined
      : new Map(stores.map((store) => [store, this.#latest.get(store) ?? '']));
  }

  /** Lists every store now, apart from the schedule. */
  async fresh(signal: AbortSignal | undefined): Promise<Snapshots> {
    const list = async (store: StoreLink): Promise<[StoreLink, Snapshot | string]> => {
      const listing = this.#core.roster.listingOf(sourcesOfStore(store)[0] as Source);
      return [store, await this.#collect(listing.read(), listing, signal).catch(reasonOf)];
    };
    const snapshots = new Map(await Promise.all(this.stores.map(list)));
    signal?.throwIfAborted();
    return snapshots;
  }

  follows({ kind, link }: Source): boolean {
    return kind === 'people' && this.stores.some((store) => store === link);
  }

  async read(batches: AsyncIterable<readonly Row[]>, listing: CheckedListing): Promise<void> {
    const store = this.stores.find((each) => each === listing.source.link);
    if (!store) return;
    try {
      this.#latest.set(store, await this.#collect(batches, listing));
    } catch (error) {
      this.#latest.set(store, reasonOf(error));
      throw error;
    } finally {
      this.#onListed();
    }
  }

  /** Only a whole listing is proof of anything. */
  async change(): Promise<void> {}

  async #collect(
    batches: AsyncIterable<readonly Row[]>,
    listing: CheckedListing,
    signal?: AbortSignal,
  ): Promise<Snapshot> {
    const local = `:${this.#core.realm.domain}`;
    const { link } = listing.source;
    const listed = new ListedPeople(this.#people.get(link) ?? new Map(), this.#keepsDetails);
    for await (const batch of batches) {
      signal?.throwIfAborted();
      for (const { person, isRepeat } of batch) if (!isRepeat && person.userId.endsWith(local)) listed.add(person);
    }
    const { ambiguous } = listing.leftOut;
    const people = listed.finish(ambiguous);
    this.#people.set(link, people);
    const faults = listing.leftOut.counts.filter(
      ({ why, mend, ofAddresses }) => mend !== undefined && !ofAddresses && why !== AMBIGUOUS.why,
    );
    return {
      at: Math.floor(listing.asOf / 1000),
      people,
      ambiguous,
      unreadable: faults.reduce((sum, { entries }) => sum + entries, 0),
    };
  }
}
