import type { CallContext } from './call.js';
import type { Account, Mapping, MatrixUser, Profile, StoreUser, Threepid } from './people.js';

/** Checks passwords. */
export interface AuthProvider {
  /** Resolves to `undefined` when the login is refused. Throws when it cannot tell. */
  authenticate(
    credentials: { readonly user: MatrixUser; readonly password: string },
    context: CallContext,
  ): Promise<Account | undefined>;
  /**
   * Whether this user could log in with the right password, or could but for sharing their ID. It is asked before a leaver is locked,
   * in place of their profile. Throws when it cannot tell.
   */
  knows?(user: MatrixUser, context: CallContext): Promise<boolean>;
}

/** Searches the backend itself, at each keystroke. */
export interface DirectoryProvider {
  /** `limited` says that more people match than were returned. The kit does the ranking. */
  search(
    query: { readonly by: 'name' | 'threepid'; readonly term: string; readonly limit: number },
    context: CallContext,
  ): Promise<{ readonly users: readonly StoreUser[]; readonly limited: boolean }>;
}

/** Knows whose an address is. */
export interface IdentityStore {
  /** The addresses arrive in canonical form. Misses are left out. */
  lookup(threepids: readonly Threepid[], context: CallContext): Promise<readonly Mapping[]>;
  /** Every mapping, for hashed lookup. Throws rather than end early. */
  list?(context: CallContext): AsyncIterable<Mapping>;
  /** `list` gives just the addresses of the store's `users`, so one listing can serve for both. */
  readonly listsUsers?: boolean;
}

/** Knows names, addresses and roles. */
export interface ProfileProvider {
  /** Resolves to `undefined` when the user is unknown here. It may return more fields than were asked for. */
  getProfile(user: MatrixUser, fields: readonly (keyof Profile)[], context: CallContext): Promise<Profile | undefined>;
  /** Their photo as JPEG, PNG, GIF or WebP of up to 2 MiB, for `accounts.update`. Resolves to `undefined` if they have none. */
  getPhoto?(user: MatrixUser, context: CallContext): Promise<Uint8Array | undefined>;
}

/** Lists everybody who may be searched for, to be mirrored into the search index. */
export interface UserSource {
  /** Throws rather than end early: whoever is missing from a finished listing is removed from the index. */
  list(context: CallContext): AsyncIterable<StoreUser>;
}

/** Something that is wrong with a set-up. */
export interface Finding {
  readonly problem: string;
  /** What to do about it. */
  readonly mend?: string;
  /** It works in spite of this, so `matrix-identity-kit check` does not fail. */
  readonly warning?: boolean;
}

/**
 * A name, and whichever capabilities the backend has. Whatever a store throws counts as "unavailable".
 *
 * @example
 * ```ts
 * const badges: Store = {
 *   name: 'badges',
 *   auth: {
 *     async authenticate({ user, password }, { signal }) {
 *       const holder = await badgeApi.verify(user.username, password, signal);
 *       return holder && { displayName: holder.fullName };
 *     },
 *   },
 * };
 * ```
 */
export interface Store {
  /** For logs and errors. A second store of the same name gets a number: `rest-2`. */
  readonly name: string;
  readonly auth?: AuthProvider;
  readonly directory?: DirectoryProvider;
  readonly identity?: IdentityStore;
  readonly profile?: ProfileProvider;
  readonly users?: UserSource;
  /** Its Matrix IDs come from the homeserver's own records, so the capitals of an old account are kept. */
  readonly verbatimIds?: boolean;
  /** Milliseconds that a call may take, in place of the kit's `limits.storeTimeout`. */
  readonly timeout?: number;
  /** Called by `kit.start()`, for quick local preparation. A failure is logged and stops nothing. */
  start?(context: CallContext): Promise<void>;
  /**
   * What is wrong with its set-up, and the mend. It may ask the backend, but changes nothing. `serve` calls it at each start;
   * `check` adds `thorough`, which allows made-up requests.
   */
  check?(context: CallContext & { readonly thorough?: boolean }): Promise<readonly Finding[]>;
  /** Called by `kit.close()`. */
  close?(): Promise<void>;
}
