import type { Caller } from '../contracts/homeserver.js';
import { MatrixError } from './matrix-error.js';
import type { HttpRequest } from './route.js';

/** The token in the header or the query. As in Synapse, both at once count as none. */
export function tokenOf(request: HttpRequest): string | undefined {
  const header = request.header('authorization');
  const query = request.query === '' ? null : new URLSearchParams(request.query).get('access_token');
  if (header === undefined) return query || undefined;
  return query === null ? /^Bearer (\S+)$/.exec(header)?.[1] : undefined;
}

/** How the client presents itself, with or without a token. */
export function presentedCaller(request: HttpRequest): Partial<Caller> {
  const asUser = request.query === '' ? null : new URLSearchParams(request.query).get('user_id');
  return {
    accessToken: tokenOf(request),
    asUser: asUser ?? undefined,
    host: request.header('host'),
    forwardedFor: request.header('x-forwarded-for') ?? request.remoteAddress,
    forwardedProto: request.header('x-forwarded-proto'),
    userAgent: request.header('user-agent'),
  };
}

/** Likewise, or the 401 for having no token. */
export function callerOf(request: HttpRequest): Caller {
  const caller = presentedCaller(request);
  if (caller.accessToken !== undefined) return caller as Caller;
  throw new MatrixError(401, 'M_MISSING_TOKEN', 'Send one access token, as "Authorization: Bearer <token>".');
}
