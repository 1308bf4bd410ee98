import * as t from 'io-ts';
import type { Homeserver } from '../contracts/homeserver.js';
import { callerOf } from '../http/access-token.js';
import { readJson } from '../http/body.js';
import type { RateLimiter } from '../http/rate-limiter.js';
import { ok, type Route } from '../http/route.js';
import type { Link } from '../links/link.js';
import { signIn } from '../links/sign-in.js';
import { appearanceOf } from '../stores/person.js';
import type { Search } from './search.js';

// Synapse takes the limit as text too.
const SearchBody = t.type({ search_term: t.string, limit: t.union([t.number, t.string, t.null, t.undefined]) });

interface Parts {
  readonly search: Search;
  readonly homeserver: Link<Homeserver>;
  readonly charge: RateLimiter;
  readonly maxBody: number;
}

export function directoryRoutes({ search, homeserver, charge, maxBody }: Parts): Route[] {
  const handle: Route['handle'] = async (request) => {
    const { signal } = request;
    const caller = callerOf(request);
    const requester = await signIn(homeserver, caller, signal);
    charge(requester);
    const body = await readJson(request, SearchBody, maxBody);
    const limit = typeof body.limit === 'string' ? Number(body.limit.trim() || NaN) : (body.limit ?? undefined);

    const { found, limited } = await search({ term: body.search_term, limit, requester, caller, signal });
    const results = found.map(({ userId, rows }) => {
      const { displayName, avatarUrl } = appearanceOf(rows);
      return { user_id: userId, display_name: displayName, avatar_url: avatarUrl };
    });
    return ok({ limited, results });
  };
  return ['r0', 'v3', 'unstable'].map((version) => ({
    method: 'POST',
    path: `/_matrix/client/${version}/user_directory/search`,
    handle,
  }));
}
