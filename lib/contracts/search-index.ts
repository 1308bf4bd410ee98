import type { CallContext } from './call.js';
import type { Person } from './people.js';
import type { Condition, Keys } from './search-terms.js';

/** What one source said about one person, and when. */
export interface IndexEntry extends Person {
  /** Microseconds since 1970. Of two entries of one source, the later stands, whichever is written last. */
  readonly asOf: number;
  /**
   * `removed`: the source no longer has them; this is kept for a while, so that an older listing cannot bring them
   * back. `inactive`: the homeserver has closed the account, which hides them whatever other sources say.
   */
  readonly status?: 'removed' | 'inactive';
}

/** All the entries of one person, one for each source. */
export type IndexRecord = readonly IndexEntry[];

/** How a person is found and sorted, and what they are shown with. */
export interface IndexDocument {
  readonly keys: Keys;
  /** From 0 to 7. Within a level people are sorted by this, then by user ID. */
  readonly tier: number;
  readonly displayName?: string;
  readonly avatarUrl?: string;
}

/** One source's listing, as it is being read. */
export interface Listing {
  readonly source: string;
  /** When it began. Every entry has this `asOf`. */
  readonly asOf: number;
  /** Nobody comes twice. It throws if the listing fails, and can be read once. */
  readonly batches: AsyncIterable<readonly IndexEntry[]>;
  /** Whether somebody was in the batches. */
  has(userId: string): boolean;
}

/** What a listing changed. */
export interface ListingChanges {
  /** People who are new or different. */
  readonly changed: number;
  readonly removed: number;
}

/** People for whom some level holds, and `only` does, and `unless` does not. */
export interface IndexQuery {
  /** From best to worst. A person stands on the first that holds. */
  readonly levels: readonly Condition[];
  /** Holds for just those for whom some level does, and is much shorter than all of them together. */
  readonly anyLevel: Condition;
  readonly only?: Condition;
  readonly unless?: Condition;
  /** People on the first page. Later pages may be larger. */
  readonly pageSize: number;
}

/** Some people, sorted by level, tier and user ID. */
export interface IndexPage {
  /** Each with the position of their level in the query. */
  readonly hits: readonly { readonly record: IndexRecord; readonly level: number }[];
  /** Fetches the people after these, and is absent if there are none. */
  readonly next?: (context: CallContext) => Promise<IndexPage>;
}

/**
 * Keeps people and retrieves them. It knows nothing of names or scripts: the kit's analyzer turns people into keys and
 * terms into conditions, so every engine gives the same answers.
 */
export interface SearchIndex {
  /** Called once, before anything else, with the analyzer. It must not touch the outside. */
  open(describe: (record: IndexRecord) => IndexDocument): void;
  /** For each source that has been listed to the end, the `asOf` of its latest such listing. */
  listings(context: CallContext): Promise<ReadonlyMap<string, number>>;
  /**
   * Writes the entries that differ and then, only if the listing ends without an error, marks the source's other
   * entries as removed. Later entries are left alone. Resolves once searches see it all.
   */
  replace(listing: Listing, context: CallContext): Promise<ListingChanges>;
  /** Writes one entry, unless its source has a later one. Resolves once searches see it. */
  put(entry: IndexEntry, context: CallContext): Promise<void>;
  /** The records of those who have one. */
  get(userIds: readonly string[], context: CallContext): Promise<readonly IndexRecord[]>;
  /** The first page of the best matches. */
  search(query: IndexQuery, context: CallContext): Promise<IndexPage>;
  /**
   * For an index that outlives the process. If `full` is set, or an earlier rebuild was cut short, it has `fill` write to
   * a new index, which then takes this one's place. Otherwise it does nothing, and resolves to false.
   */
  rebuild?(
    fill: (target: Pick<SearchIndex, 'replace'>) => Promise<void>,
    full: boolean,
    context: CallContext,
  ): Promise<boolean>;
  /** Called by `kit.close()`. */
  close?(): Promise<void>;
}
