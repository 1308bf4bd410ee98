import type { SearchIndex } from '../contracts/search-index.js';
import { section } from '../settings/section.js';
import { optional, scalar, type ValueOf, withDefault } from '../settings/setting.js';
import { type Duration, duration, flag, integer, part } from '../settings/values.js';

/** How the stores that can list their people are mirrored. */
export interface IndexOptions {
  /** With `false`, every store is searched live. */
  readonly enabled?: boolean;
  /** The time between listings; 5 minutes by default. */
  readonly refresh?: Duration;
  /** A store's listing fails past this many people, so that an endless one cannot fill the memory; 20 million by default. */
  readonly maxUsers?: number;
  readonly engine?: 'embedded' | SearchIndex;
}

export const indexFields = {
  enabled: withDefault(flag, true),
  refresh: withDefault(duration(), 300_000),
  maxUsers: withDefault(integer(1), 20_000_000),
};

const expected = "'embedded', or a SearchIndex";
const ownIndex = part<SearchIndex>(expected, 'open', 'listings', 'replace', 'put', 'get', 'search');

export const indexSettings = section({
  ...indexFields,
  engine: optional(
    scalar<'embedded' | SearchIndex>(expected, (input) =>
      input === 'embedded' || ownIndex.decode(input)._tag === 'Right' ? (input as SearchIndex) : undefined,
    ),
  ),
});

export type IndexSettings = ValueOf<typeof indexSettings>;
