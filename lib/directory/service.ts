import type { CallOptions } from '../contracts/call.js';
import type { Homeserver } from '../contracts/homeserver.js';
import { compact } from '../runtime/compact.js';
import type { Link } from '../stores/link.js';
import { appearanceOf } from '../stores/person.js';
import { signIn } from '../stores/sign-in.js';
import type { Found, Search } from './search.js';
import type { Candidate } from './shortlist.js';

/** A search result. It never carries an address or a role. */
export interface DirectoryRow {
  readonly userId: string;
  readonly displayName?: string;
  readonly avatarUrl?: string;
}

/** Finds people. */
export interface DirectoryService {
  /**
   * The best matches from every source, best first. `limited` says that there may be more: the limit cut the list, or
   * a source was down.
   *
   * @throws UnavailableError when every source is down.
   * @throws TokenRefusedError when the homeserver does not accept `accessToken`.
   */
  search(
    query: { readonly term: string; readonly limit?: number },
    options?: CallOptions,
  ): Promise<{ readonly results: DirectoryRow[]; readonly limited: boolean }>;
}

export const toRow = ({ userId, rows }: Candidate): DirectoryRow => compact({ userId, ...appearanceOf(rows) });

/** A search with the reasons for its rows. */
export type Explain = (...args: Parameters<DirectoryService['search']>) => Promise<Found>;

export function explainer(search: Search, homeserver: Link<Homeserver> | undefined): Explain {
  return async ({ term, limit }, { requester, accessToken, signal } = {}) => {
    const caller = accessToken === undefined ? undefined : { accessToken };
    requester ??= homeserver && caller && (await signIn(homeserver, caller, signal));
    return search({ term, limit, requester, caller, signal });
  };
}

export function directoryService(explain: Explain): DirectoryService {
  return {
    async search(query, options) {
      const { found, limited } = await explain(query, options);
      return { results: found.map(toRow), limited };
    },
  };
}
