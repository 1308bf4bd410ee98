import type { CallOptions } from '../contracts/call.js';
import type { Core } from '../core/core.js';
import { signIn } from '../links/sign-in.js';
import { appearanceOf } from '../stores/person.js';
import { type Found, searcher } from './search.js';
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

export function toRow({ userId, rows }: Candidate): DirectoryRow {
  const row: { -readonly [K in keyof DirectoryRow]: DirectoryRow[K] } = { userId };
  const { displayName, avatarUrl } = appearanceOf(rows);
  if (displayName !== undefined) row.displayName = displayName;
  if (avatarUrl !== undefined) row.avatarUrl = avatarUrl;
  return row;
}

/** A search as the service makes it, with the reasons for its rows. */
export function detailedSearch(core: Core): (...args: Parameters<DirectoryService['search']>) => Promise<Found> {
  const { homeserver } = core;
  const search = searcher(core);
  return async ({ term, limit }, { requester, accessToken, signal } = {}) => {
    const caller = accessToken === undefined ? undefined : { accessToken };
    requester ??= homeserver && caller && (await signIn(homeserver, caller, signal));
    return search({ term, limit, requester, caller, signal });
  };
}

export function directoryService(core: Core): DirectoryService {
  const search = detailedSearch(core);
  return {
    async search(query, options) {
      const { found, limited } = await search(query, options);
      return { results: found.map(toRow), limited };
    },
  };
}
