import type { InternalGuard } from '../http/internal-guard.js';
import { MatrixError } from '../http/matrix-error.js';
import { ok, type Route } from '../http/route.js';
import { parseUserId } from '../matrix/user-id.js';
import type { Roster } from '../roster/roster.js';

/** For the Synapse module, which says that an account has changed. */
export function indexRoutes(roster: Roster, guard: InternalGuard, domain: string): Route[] {
  const handle: Route['handle'] = async (request, { userId = '' }) => {
    guard(request);
    if (parseUserId(userId)?.domain !== domain)
      throw new MatrixError(400, 'M_INVALID_PARAM', `This is no user ID on ${domain}.`);
    return ok({ indexed: await roster.refreshAccount(userId) });
  };
  return [{ method: 'POST', path: '/_matrix-internal/index/v1/users/:userId/refresh', outageStatus: 503, handle }];
}
