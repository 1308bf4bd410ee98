import type { CallOptions } from '../contracts/call.js';
import type { Core } from '../core/core.js';
import { signIn } from '../links/sign-in.js';
import { appearanceOf } from '../stores/person.js';
import type { Found, searcher } from './search.js';
import type { Candidate } from './shortlist.js';

/** A search result. It never carries an address or a role. */
export interface DirectoryRow {
  readonly userId: string;
  readonly displayName?: string;
  readonly avatarUrl?: string;
  /** With `explain`: why it matched, such as `nickname` or `typo`. A later release may have more kinds. */
  readonly match?: string;
  /** With `explain`: the stores, or `homeserver`, that it came from. One that is not `live` answered from the index. */
  readonly sources?: readonly { readonly name: string; readonly live: boolean }[];
}

/** Finds people. */
export interface DirectoryService {
  /**
   * The best matches from every source, best first. `limited` says that there may be more: the limit cut the list, or
   * a source was down. `explain` adds `match` and `sources` to each row; they are for administrators, not for clients.
   *
   * @throws UnavailableError when every source is down.
   * @throws TokenRefusedError when the homeserver does not accept `accessToken`.
   */
  search(
    query: { readonly term: string; readonly limit?: number; readonly explain?: boolean },
    options?: CallOptions,
  ): Promise<{ readonly results: DirectoryRow[]; readonly limited: boolean }>;
}

function toRow({ userId, rows }: Candidate): DirectoryRow {
  const row: { -readonly [K in keyof DirectoryRow]: DirectoryRow[K] } = { userId };
  const { displayName, avatarUrl } = appearanceOf(rows);
  if (displayName !== undefined) row.displayName = displayName;
  if (avatarUrl !== undefined) row.avatarUrl = avatarUrl;
  return row;
}

function toExplainedRow(candidate: Candidate, answer: Found): DirectoryRow {
  const sources = candidate.rows
    .map((row) => ({ name: row.source, live: answer.isLive(row) }))
    .filter(
      (source, at, all) => all.findIndex(({ name, live }) => name === source.name && live === source.live) === at,
    );
  return { ...toRow(candidate), match: candidate.rank.kind ?? 'unknown', sources };
}

export function directoryService(
  search: ReturnType<typeof searcher>,
  homeserver: Core['homeserver'],
): DirectoryService {
  return {
    async search({ term, limit, explain }, { requester, accessToken, signal } = {}) {
      const caller = accessToken === undefined ? undefined : { accessToken };
      requester ??= homeserver && caller && (await signIn(homeserver, caller, signal));
      const answer = await search({ term, limit, requester, caller, signal });
      const { found, limited } = answer;
      return { results: explain ? found.map((each) => toExplainedRow(each, answer)) : found.map(toRow), limited };
    },
  };
}
