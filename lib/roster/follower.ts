import type { CheckedListing, Row } from './listing.js';
import type { Source } from './sources.js';

/** What has become of one person, between two listings. */
export interface Change extends Row {
  /** Microseconds since 1970. It stands against any listing that began before. */
  readonly asOf: number;
  readonly isRemoved: boolean;
}

/** Something that needs to know who is in the stores, such as the search index. */
export interface Follower<Report = unknown> {
  follows(source: Source): boolean;
  /**
   * Asked before each listing. It may decline one that nobody has `asked` for, and throws if it cannot take one now; it is then
   * asked again soon.
   */
  wants?(source: Source, asked: boolean): Promise<boolean>;
  /** `batches` throws unless the listing ends well. Only then are `listing`'s figures final. */
  read(batches: AsyncIterable<readonly Row[]>, listing: CheckedListing): Promise<Report>;
  /** Resolves once its users see the change. */
  change(source: Source, change: Change): Promise<void>;
}
