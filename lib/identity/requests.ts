/** What the routes of the identity service have in common. */
import { MatrixError } from '../http/matrix-error.js';
import { type HttpRequest, ok, type Route } from '../http/route.js';

export const V1 = '/_matrix/identity/api/v1';
export const V2 = '/_matrix/identity/v2';
export const INTERNAL = '/_matrix-internal/identity/v1';

export const MISSING = 'M_MISSING_PARAMS';

export const jsonRoute = (
  method: string,
  path: string,
  answer: (request: HttpRequest, params: Readonly<Record<string, string>>) => Promise<object>,
  outageStatus = 503,
): Route => ({ method, path, outageStatus, handle: async (request, params) => ok(await answer(request, params)) });

export function queryParameter(request: HttpRequest, name: string): string {
  const value = new URLSearchParams(request.query).get(name);
  if (value === null) throw new MatrixError(400, MISSING, `"${name}" is missing.`);
  return value;
}

/** A 404 is one of the few answers to an unbind that Synapse lets a deactivation survive. */
export const notServed = (
  why = 'This identity server only looks addresses up. It does not validate or bind them, or store invites.',
): MatrixError => new MatrixError(404, 'M_UNRECOGNIZED', why);
