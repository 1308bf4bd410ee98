import { section } from './section.js';
import { type ValueOf, withDefault } from './setting.js';
import { type Duration, duration, integer } from './values.js';

/** Bounds on what one request may cost. */
export interface LimitOptions {
  /** Bytes in a request body; 65,536 by default. */
  readonly bodyBytes?: number;
  /** Bytes in the body of a lookup; 2 MiB by default. */
  readonly lookupBodyBytes?: number;
  /** For a request's body to arrive; 10 s by default. */
  readonly bodyTimeout?: Duration;
  /** Characters in a search term; 256 by default. */
  readonly termLength?: number;
  /** Words of a term that count; the first 10 by default. */
  readonly termWords?: number;
  /** Rows in a search result that names no limit; 10 by default. */
  readonly defaultRows?: number;
  /** Rows in any search result; 100 by default. */
  readonly rows?: number;
  /** Addresses in a lookup; 10,000 by default. */
  readonly lookupAddresses?: number;
  /** A call to a store that has no `timeout` of its own; 10 s by default. */
  readonly storeTimeout?: Duration;
}

export const limitSettings = section({
  bodyBytes: withDefault(integer(1), 65_536),
  lookupBodyBytes: withDefault(integer(1), 2 * 1024 * 1024),
  bodyTimeout: withDefault(duration(), 10_000),
  termLength: withDefault(integer(1), 256),
  termWords: withDefault(integer(1, 24), 10),
  defaultRows: withDefault(integer(1), 10),
  rows: withDefault(integer(1), 100),
  lookupAddresses: withDefault(integer(1), 10_000),
  storeTimeout: withDefault(duration(), 10_000),
});

export type Limits = ValueOf<typeof limitSettings>;
