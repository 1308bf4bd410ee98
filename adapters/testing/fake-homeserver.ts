import { randomBytes } from 'node:crypto';
import { type Answer, type FakeServer, fakeServer, matrixError, type RecordedCall } from './fake-server.js';

/** An account on a fake homeserver. */
export interface FakeAccount {
  readonly userId: string;
  readonly displayName?: string;
  readonly avatarUrl?: string;
  readonly isGuest?: boolean;
}

/** Answers the calls that the kit makes as Synapse does, with `search_all_users` on. */
export interface FakeHomeserver extends FakeServer {
  /** Creates or replaces the account, and returns a new access token for it. */
  signIn(account: FakeAccount | string): string;
  /** A new OpenID token, with which that user can register with an identity service. */
  openIdFor(userId: string): string;
  /** Revokes a token. */
  signOut(accessToken: string): void;
}

const SYNAPSE_MAX_ROWS = 50;

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}._-]+/gu) ?? [];

/**
 * Starts a stand-in for Synapse on a loopback port.
 *
 * @example
 * ```ts
 * const homeserver = await fakeHomeserver();
 * const accessToken = homeserver.signIn('@alice:example.org');
 * const kit = createKit({ domain: 'example.org', homeserver: synapse({ url: homeserver.url }) });
 * ```
 */
export async function fakeHomeserver(
  options: { readonly accounts?: readonly FakeAccount[] } = {},
): Promise<FakeHomeserver> {
  const accounts = new Map(options.accounts?.map((account) => [account.userId, account]));
  const sessions = new Map<string, string>();

  const openIds = new Map<string, string>();

  function search(caller: FakeAccount, { body }: RecordedCall): Answer {
    if (caller.isGuest) return matrixError(403, 'M_GUEST_ACCESS_FORBIDDEN', 'Guest access not allowed');
    const { search_term: term, limit = 10 } = (body ?? {}) as { search_term?: unknown; limit?: number };
    if (typeof term !== 'string') return matrixError(400, 'M_UNKNOWN', 'search_term is missing');
    const typed = wordsOf(term);
    const found = [...accounts.values()].filter(({ userId, displayName = '', isGuest }) => {
      const known = wordsOf(`${userId} ${displayName}`);
      const matches = typed.length > 0 && typed.every((word) => known.some((each) => each.startsWith(word)));
      return matches && !isGuest && userId !== caller.userId;
    });
    const results = found.slice(0, Math.min(limit, SYNAPSE_MAX_ROWS)).map((account) => ({
      user_id: account.userId,
      display_name: account.displayName ?? null,
      avatar_url: account.avatarUrl ?? null,
    }));
    return [200, { limited: found.length > results.length, results }];
  }

  function signedIn(call: RecordedCall, answer: (caller: FakeAccount, call: RecordedCall) => Answer): Answer {
    const token = /^Bearer (.+)$/.exec(call.headers.authorization ?? '')?.[1] ?? call.query.access_token;
    if (token === undefined) return matrixError(401, 'M_MISSING_TOKEN', 'Missing access token.');
    const caller = accounts.get(sessions.get(token) ?? '');
    if (caller) return answer(caller, call);
    return matrixError(401, 'M_UNKNOWN_TOKEN', 'Invalid access token passed.', { soft_logout: false });
  }

  function profile(call: RecordedCall, userId: string, key: string | undefined): Answer {
    if (call.method === 'GET') {
      const account = accounts.get(userId);
      if (!account) return matrixError(404, 'M_UNKNOWN', 'No row found (profiles)');
      const fields = Object.entries({ displayname: account.displayName, avatar_url: account.avatarUrl });
      return [200, Object.fromEntries(fields.filter(([name]) => (key ?? name) === name))];
    }
    return signedIn(call, (caller) => {
      if (caller.userId !== userId) return matrixError(400, 'M_FORBIDDEN', "Cannot set another user's profile");
      const { displayname: displayName = caller.displayName, avatar_url: avatarUrl = caller.avatarUrl } = (call.body ??
        {}) as Record<string, string | undefined>;
      accounts.set(userId, { ...caller, displayName, avatarUrl });
      return [200, {}];
    });
  }

  const server = await fakeServer((call) => {
    const route = `${call.method} ${call.path.replace(/^\/_matrix\/client\/(?:r0|v3|unstable)/, '')}`;
    if (route === 'POST /user_directory/search') return signedIn(call, search);
    if (route === 'GET /account/whoami') {
      return signedIn(call, ({ userId, isGuest = false }) => [200, { user_id: userId, is_guest: isGuest }]);
    }
    if (route === 'GET /_matrix/federation/v1/openid/userinfo') {
      const sub = openIds.get(call.query.access_token ?? '');
      return sub === undefined
        ? matrixError(401, 'M_UNKNOWN_TOKEN', 'Access Token unknown or expired')
        : [200, { sub }];
    }
    if (route === 'POST /_matrix/federation/v1/3pid/onbind') return [200, {}];
    const [, owner, key] = /^\w+ \/profile\/([^/]+)(?:\/([^/]+))?/.exec(route) ?? [];
    if (owner !== undefined) return profile(call, decodeURIComponent(owner), key);
    return matrixError(404, 'M_UNRECOGNIZED', 'Unrecognized request');
  });

  return {
    ...server,
    signIn(who) {
      const account = typeof who === 'string' ? (accounts.get(who) ?? { userId: who }) : who;
      const token = `syt_${randomBytes(12).toString('hex')}`;
      accounts.set(account.userId, account);
      sessions.set(token, account.userId);
      return token;
    },
    openIdFor(userId) {
      const token = randomBytes(12).toString('hex');
      openIds.set(token, userId);
      return token;
    },
    signOut(accessToken) {
      sessions.delete(accessToken);
    },
  };
}
