import type { Person } from '../contracts/people.js';
import { type RateLimitOptions, rateLimitSetting } from '../http/rate-limiter.js';
import { list, section } from '../settings/section.js';
import { optional, withDefault } from '../settings/setting.js';
import { callback, type Duration, duration, flag, oneOf, word } from '../settings/values.js';

/** How people are searched for, and who sees whom. */
export interface DirectoryOptions {
  /** Leaves out the homeserver's own results, or the search by address. */
  readonly exclude?: { readonly homeserver?: boolean; readonly threepid?: boolean };
  /** Globs of user IDs that are never shown. */
  readonly hide?: readonly string[];
  /** With `shared-role`, a store's user is shown only to those who share a role with them. */
  readonly visibility?: 'all' | 'shared-role';
  /** Your own rule, on top of the others. It is asked about each source's row, the homeserver's included. */
  readonly canSee?: (requester: string, user: Person) => boolean | Promise<boolean>;
  /** Puts local users first, however well a remote one matches. */
  readonly preferLocal?: boolean;
  /** Groups of given names that stand for one another, beside the built-in ones. */
  readonly nicknames?: readonly (readonly string[])[];
  /** How long a search waits for its sources; 2 s by default. */
  readonly timeout?: Duration;
  /** How long it waits for the homeserver once the index has filled the page; 100 ms by default. */
  readonly homeserverWait?: Duration;
  /** For each requester on the client route; 10 a second with a burst of 200 by default. */
  readonly rateLimit?: RateLimitOptions;
}

export const directorySettings = section({
  exclude: section({ homeserver: withDefault(flag, false), threepid: withDefault(flag, false) }),
  hide: list(word),
  visibility: withDefault(oneOf('all', 'shared-role'), 'all'),
  canSee: optional(callback<NonNullable<DirectoryOptions['canSee']>>()),
  preferLocal: withDefault(flag, false),
  nicknames: list(list(word)),
  timeout: withDefault(duration(), 2000),
  homeserverWait: withDefault(duration(), 100),
  rateLimit: rateLimitSetting(10, 200),
});
