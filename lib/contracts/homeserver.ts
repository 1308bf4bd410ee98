import type { AccountAdmin, AccountSource } from './accounts.js';
import type { CallContext } from './call.js';
import type { Refusal } from './errors.js';
import type { StoreUser } from './people.js';
import type { Finding } from './store.js';

/** How a client presented itself. */
export interface Caller {
  readonly accessToken: string;
  /** The `user_id` parameter, with which an application service acts as one of its users. */
  readonly asUser?: string;
  /** The request's `Host` header. It may choose among configured addresses, and is never one itself. */
  readonly host?: string;
  /** The client's address, as in `X-Forwarded-For`, which the homeserver shows in the user's list of sessions. */
  readonly forwardedFor?: string;
  /** The scheme that the client used, as in `X-Forwarded-Proto`. */
  readonly forwardedProto?: string;
  /** The client's `User-Agent`, which the homeserver shows beside the address. Without it, none is sent. */
  readonly userAgent?: string;
}

/** A client's request to `/profile/{userId}` or `/profile/{userId}/{key}`. */
export interface ProfileRequest {
  readonly method: string;
  readonly userId: string;
  readonly key?: string;
  /** Without the `?`, and without the access token. */
  readonly query: string;
  readonly body?: Uint8Array;
}

/** An invite by e-mail address that has found its owner. */
export interface RedeemedInvite {
  readonly address: string;
  readonly userId: string;
  readonly roomId: string;
  readonly sender: string;
  /** The owner and the invite's token, with our signature. */
  readonly signed: object;
}

/** What an identity server asks of homeservers. Only our own is called, or one whose address is configured. */
export interface Federation {
  /** A server's public signing keys, by their IDs. */
  keysOf(
    serverName: string,
    context: CallContext,
  ): Promise<Readonly<Record<string, string>> | 'unknown-server' | 'not-served'>;
  /**
   * Calls `onbind`, once. It gives a reason only if the server is known to have done nothing, and `isFinal` says that it never will.
   * It throws if the outcome is not known.
   */
  deliverInvite(
    serverName: string,
    invite: RedeemedInvite,
    context: CallContext,
  ): Promise<'done' | { readonly reason: string; readonly isFinal: boolean }>;
  /** Somebody's membership of a room, or `none` if they never had one. `undefined` if it cannot be told. */
  membershipOf?(roomId: string, userId: string, context: CallContext): Promise<string | undefined>;
}

/** The homeserver, as the kit needs it. A refusal is a value; an outage is thrown. */
export interface Homeserver {
  /** Whose token this is. */
  whoami(
    caller: Caller,
    context: CallContext,
  ): Promise<{ readonly userId: string; readonly isGuest: boolean } | { readonly refusal: Refusal }>;
  /** What `whoami` would answer from its cache, if it has one. It spares each search the cost of a call. */
  remembered?(caller: Caller): { readonly userId: string; readonly isGuest: boolean } | undefined;
  /** The homeserver's own user directory, as the caller sees it. */
  searchUsers(
    query: { readonly term: string; readonly limit: number },
    caller: Caller,
    context: CallContext,
  ): Promise<{ readonly users: readonly StoreUser[]; readonly limited: boolean } | { readonly refusal: Refusal }>;
  /** Passes a request on, and resolves to the homeserver's own JSON answer, whatever its status. */
  profileRequest(
    request: ProfileRequest,
    caller: Partial<Caller>,
    context: CallContext,
  ): Promise<{ readonly status: number; readonly body: string; readonly headers?: Readonly<Record<string, string>> }>;
  /** Whose OpenID token this is. It asks our own server, or one whose address is configured, and never any other. */
  verifyOpenId(
    claim: { readonly token: string; readonly serverName: string },
    context: CallContext,
  ): Promise<{ readonly userId: string } | 'refused' | 'unknown-server'>;
  /** With this, every local account is indexed, and so can be found by everybody. */
  readonly accounts?: AccountSource;
  /** With this, accounts can follow the stores. */
  readonly admin?: AccountAdmin;
  /** Without this, an invite reaches only those who use its link, and the homeserver cannot unbind an address. */
  readonly federation?: Federation;
  /** Milliseconds that a call may take, in place of the kit's `limits.storeTimeout`. */
  readonly timeout?: number;
  /** What is wrong with its set-up, and the mend. */
  check?(context: CallContext): Promise<readonly Finding[]>;
  /** Called by `kit.close()`. */
  close?(): Promise<void>;
}
