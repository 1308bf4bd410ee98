import type { Logger } from './logger.js';

/** What user names and phone numbers are relative to. */
export interface Realm {
  /** The homeserver's server name. */
  readonly domain: string;
  /** The country of phone numbers that are written without one, such as `DE`. */
  readonly defaultCountry?: string;
  /** A user name that Synapse will not register has its first character escaped: `100234` is `@=3100234`. */
  readonly escapeReservedNames?: boolean;
}

/** What the kit hands to a store with each call. */
export interface CallContext {
  /** Fires when the answer is no longer wanted. */
  readonly signal: AbortSignal;
  readonly logger: Logger;
  /** The Matrix ID of whoever asks, when that is known. */
  readonly requester?: string;
  /** The kit always sets this. Only a store that compares IDs or addresses by itself needs it. */
  readonly realm?: Realm;
}

/** The optional last argument of every service method. */
export interface CallOptions {
  /** The Matrix ID of whoever asks. It is trusted as given. */
  readonly requester?: string;
  /** Their access token. A search asks the homeserver only with one, and learns the requester from it if need be. */
  readonly accessToken?: string;
  /** Cancels the call, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}
