import type { Core } from '../core/core.js';
import { MatrixError } from '../http/matrix-error.js';
import { ok, type Route } from '../http/route.js';
import { parseUserId } from '../matrix/user-id.js';

/** For the Synapse module, which says that an account has changed. */
export function accountRoutes({ roster, guard, realm: { domain } }: Core): Route[] {
  const handle: Route['handle'] = async (request, { userId = '' }) => {
    guard(request);
    if (parseUserId(userId)?.domain !== domain)
      throw new MatrixError(400, 'M_INVALID_PARAM', `This is no user ID on ${domain}.`);
    return ok({ indexed: await roster.refreshAccount(userId) });
  };
  return [{ method: 'POST', path: '/_matrix-internal/index/v1/users/:userId/refresh', outageStatus: 503, handle }];
}
