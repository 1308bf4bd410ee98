import { TokenRefusedError } from '../contracts/errors.js';
import type { Homeserver } from '../contracts/homeserver.js';
import { presentedCaller } from '../http/access-token.js';
import { readBody } from '../http/body.js';
import { MatrixError } from '../http/matrix-error.js';
import type { RateLimiter } from '../http/rate-limiter.js';
import { type HttpRequest, ok, type Reply, type Route } from '../http/route.js';
import type { Link } from '../links/link.js';
import { signIn } from '../links/sign-in.js';
import type { ClientProfile } from './client-profile.js';

interface Parts {
  readonly homeserver: Link<Homeserver>;
  readonly fromStores: ClientProfile;
  readonly charge: RateLimiter;
  readonly maxBody: number;
}

/** The homeserver's answer, and on its 404 the stores'. Clients look at a profile before they let you invite. */
export function clientProfileRoutes({ homeserver, fromStores, charge, maxBody }: Parts): Route[] {
  async function forward(request: HttpRequest, userId: string, key: string | undefined): Promise<Reply> {
    // A URL resolves these, which would lead out of the profile API.
    if ([userId, key].some((part) => part === '.' || part === '..'))
      throw new MatrixError(400, 'M_INVALID_PARAM', 'This is no profile.');
    const method = request.method === 'HEAD' ? 'GET' : request.method;
    const sent = method === 'GET' ? undefined : await readBody(request, maxBody);
    const body = sent && !(sent instanceof Uint8Array) ? Buffer.from(JSON.stringify(sent.parsed)) : sent;
    const query = new URLSearchParams(request.query);
    query.delete('access_token');
    const caller = presentedCaller(request);
    return homeserver.call('profile', { signal: request.signal, secret: caller.accessToken }, (context) =>
      homeserver.target.profileRequest({ method, userId, key, query: query.toString(), body }, caller, context),
    );
  }

  async function fallBack(request: HttpRequest, userId: string, key: string | undefined): Promise<Reply | undefined> {
    const { accessToken, ...caller } = presentedCaller(request);
    if (accessToken === undefined || (key !== undefined && key !== 'displayname' && key !== 'avatar_url'))
      return undefined;
    // The homeserver let this request pass without looking at the token, so a bad one only forgoes the stores.
    const requester = await signIn(homeserver, { ...caller, accessToken }, request.signal).catch((error: unknown) => {
      if (error instanceof TokenRefusedError) return undefined;
      throw error;
    });
    if (requester === undefined) return undefined;
    charge(requester);

    const profile = await fromStores(userId, requester, request.signal);
    if (!profile) return undefined;
    const shown = { displayname: profile.displayName, avatar_url: profile.avatarUrl };
    if (key === undefined) return ok(shown);
    return shown[key] === undefined ? undefined : ok({ [key]: shown[key] });
  }

  const handle: Route['handle'] = async (request, { userId = '', key }) => {
    const answer = await forward(request, userId, key);
    const isMiss = answer.status === 404 && ['GET', 'HEAD'].includes(request.method);
    return (isMiss ? await fallBack(request, userId, key) : undefined) ?? answer;
  };
  return ['r0', 'v3'].flatMap((version) =>
    ['', '/:key'].map((tail) => ({ method: '*', path: `/_matrix/client/${version}/profile/:userId${tail}`, handle })),
  );
}
