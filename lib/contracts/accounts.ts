import type { CallContext } from './call.js';
import type { StoreUser, Threepid } from './people.js';

/** A local account. Its `id` is a Matrix ID, and is kept as it is. */
export interface HomeserverAccount extends StoreUser {
  /** Deactivated, locked, or a guest or support account: nobody finds it, whatever a store says. */
  readonly inactive?: boolean;
}

/** Lists a homeserver's accounts for the search index. */
export interface AccountSource {
  /** Throws rather than end early. */
  list(context: CallContext): AsyncIterable<HomeserverAccount>;
  /** One account as it is now, or `undefined` if there is none. */
  get(userId: string, context: CallContext): Promise<HomeserverAccount | undefined>;
  /** About how many there are, for a progress bar. */
  count?(context: CallContext): Promise<number | undefined>;
}

/** Whether an account can be used, and whether it is ours to touch. */
export interface AccountStatus {
  readonly isLocked: boolean;
  readonly isDeactivated: boolean;
  /** Why it must be left alone, in words such as `a server admin`. */
  readonly protectedAs?: string;
}

/** Where accounts are locked: the homeserver, or Matrix Authentication Service. A lock can be undone, and destroys nothing. */
export interface AccountLocks {
  /** `undefined` if there is no such account. */
  get(userId: string, context: CallContext): Promise<AccountStatus | undefined>;
  /** Only for an account that `get` has just found. */
  setLocked(userId: string, isLocked: boolean, context: CallContext): Promise<void>;
  /** Called by `kit.close()`. */
  close?(): Promise<void>;
}

/** What an account shows to others, and its addresses. */
export interface AccountProfile {
  readonly displayName?: string;
  readonly avatarUrl?: string;
  readonly threepids?: readonly Threepid[];
}

/** A homeserver's admin API. Its calls pace themselves, and wait out a 429. */
export interface AccountAdmin extends Omit<AccountLocks, 'close'> {
  readonly accounts: AccountSource;
  get(userId: string, context: CallContext): Promise<(AccountStatus & AccountProfile) | undefined>;
  /** Sets the fields that are given, of an account that `get` has just found. `threepids` replaces them all, and `''` removes an avatar. */
  setProfile(
    userId: string,
    profile: AccountProfile,
    context: CallContext,
  ): Promise<'done' | { readonly refused: string }>;
  /** The account that has this address, if any. */
  holderOf(threepid: Threepid, context: CallContext): Promise<string | undefined>;
  /** Resolves to its `mxc://` address. */
  upload(
    image: { readonly bytes: Uint8Array; readonly type: string },
    context: CallContext,
  ): Promise<string | { readonly refused: string }>;
  /** Whether logins are Matrix Authentication Service's, under which the homeserver's own lock does nothing. */
  isUnderMas(context: CallContext): Promise<boolean>;
}
