import type { InternalGuard } from '../http/internal-guard.js';
import { MatrixError } from '../http/matrix-error.js';
import { ok, type Route } from '../http/route.js';
import type { ProfileService } from './service.js';

export function internalProfileRoutes(profile: ProfileService, guard: InternalGuard): Route[] {
  const handle: Route['handle'] = async (request, { userId = '' }) => {
    guard(request);
    const found = await profile.get(userId, { signal: request.signal });
    if (!found) throw new MatrixError(404, 'M_NOT_FOUND', 'No store knows this user.');
    const { displayName, avatarUrl, threepids = [], roles = [], incomplete } = found;
    return ok({
      user_id: found.userId,
      display_name: displayName,
      avatar_url: avatarUrl,
      threepids,
      roles,
      incomplete,
    });
  };
  return [{ method: 'GET', path: '/_matrix-internal/profile/v1/:userId', outageStatus: 503, handle }];
}
