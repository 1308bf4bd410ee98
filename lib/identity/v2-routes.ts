import * as t from 'io-ts';
import { UnavailableError } from '../contracts/errors.js';
import type { Homeserver } from '../contracts/homeserver.js';
import { HOMESERVER } from '../contracts/part-names.js';
import { tokenOf } from '../http/access-token.js';
import { listOf, readJson } from '../http/body.js';
import { MatrixError } from '../http/matrix-error.js';
import { rateLimiter } from '../http/rate-limiter.js';
import type { HttpRequest, Route } from '../http/route.js';
import type { Link } from '../links/link.js';
import { parseUserId } from '../matrix/user-id.js';
import type { Limits } from '../settings/limits.js';
import { fromLookupSpelling } from './address-book.js';
import { type Callers, unauthorized } from './callers.js';
import type { HashedLookup } from './hashed-lookup.js';
import type { Peppers } from './peppers.js';
import { jsonRoute, MISSING, V2 } from './requests.js';
import type { IdentityService } from './service.js';
import type { Terms } from './terms.js';
import type { Tokens } from './tokens.js';

interface Parts {
  readonly homeserver: Link<Homeserver> | undefined;
  readonly tokens: Tokens;
  readonly terms: Terms;
  readonly callers: Callers;
  readonly peppers: Peppers;
  readonly hashed: HashedLookup | undefined;
  readonly identity: IdentityService;
  readonly algorithms: readonly string[];
  readonly charge: (who: string, addresses: number) => void;
  readonly limits: Limits;
}

const Register = t.type({ access_token: t.string, matrix_server_name: t.string });
const Accept = t.type({ user_accepts: t.union([listOf(t.string), t.string]) });
const Lookup = t.type({ algorithm: t.string, pepper: t.string, addresses: listOf(t.string) });

export function v2Routes({
  homeserver,
  tokens,
  terms,
  callers,
  peppers,
  hashed,
  identity,
  algorithms,
  charge,
  limits,
}: Parts): Route[] {
  // This bounds how fast one user can fill the state with tokens.
  const chargeToken = rateLimiter({ perSecond: 0.01, burst: 1000 });
  const body = <A>(request: HttpRequest, codec: t.Decoder<unknown, A>, limit = limits.bodyBytes): Promise<A> =>
    readJson(request, codec, limit, MISSING);

  async function register(request: HttpRequest): Promise<object> {
    const { access_token: token, matrix_server_name: serverName } = await body(request, Register);
    if (!homeserver) throw new UnavailableError(HOMESERVER, 'none is configured');
    const answer = await homeserver.call('OpenID check', { signal: request.signal, secret: token }, (context) =>
      homeserver.target.verifyOpenId({ token, serverName }, context),
    );
    if (answer === 'unknown-server')
      throw new MatrixError(403, 'M_FORBIDDEN', 'This identity server is not for users of that server.');
    // A server may vouch for its own users only.
    if (answer === 'refused' || parseUserId(answer.userId)?.domain !== serverName)
      throw unauthorized('The OpenID token is not valid.');
    chargeToken(answer.userId);
    const issued = await tokens.issue(answer.userId);
    // Sydent gives both, and clients read either.
    return { token: issued, access_token: issued };
  }

  async function logOut(request: HttpRequest): Promise<object> {
    const token = tokenOf(request);
    if (token === undefined) throw unauthorized('There is no token to log out.');
    if (!(await tokens.revoke(token))) throw new MatrixError(401, 'M_UNKNOWN_TOKEN', 'The token is not known.');
    return {};
  }

  async function plainLookup(
    addresses: readonly string[],
    requester: string,
    signal: AbortSignal,
  ): Promise<[string, string][]> {
    const asked = addresses.map((text) => ({ text, ...fromLookupSpelling(text) }));
    const owners = new Map(
      (await identity.lookup(asked, { requester, signal })).map(({ threepid, userId }) => [threepid, userId]),
    );
    return asked.flatMap((threepid): [string, string][] => {
      const userId = owners.get(threepid);
      return userId === undefined ? [] : [[threepid.text, userId]];
    });
  }

  async function lookUp(request: HttpRequest): Promise<object> {
    const userId = await callers.consentingOwner(request);
    const { algorithm, pepper, addresses } = await body(request, Lookup, limits.lookupBodyBytes);
    if (!algorithms.includes(algorithm))
      throw new MatrixError(400, 'M_INVALID_PARAM', `The algorithms are: ${algorithms.join(', ')}.`);
    charge(userId, addresses.length);
    if (!(await peppers.admits(pepper, userId))) {
      throw new MatrixError(400, 'M_INVALID_PEPPER', 'The pepper has changed.', {
        algorithm,
        lookup_pepper: await peppers.tell(userId),
      });
    }
    if (algorithm === 'none')
      return { mappings: Object.fromEntries(await plainLookup(addresses, userId, request.signal)) };
    if (!hashed) throw new UnavailableError(HOMESERVER, 'none is configured');
    return {
      mappings: Object.fromEntries(
        await hashed.lookup(addresses, pepper, { requester: userId, signal: request.signal }),
      ),
    };
  }

  const route: typeof jsonRoute = (method, path, ...rest) => jsonRoute(method, V2 + path, ...rest);
  return [
    route('GET', '', async () => ({})),
    route('POST', '/account/register', register, 502),
    route('GET', '/account', async (request) => ({ user_id: await callers.consentingOwner(request) })),
    route('POST', '/account/logout', logOut),
    route('GET', '/terms', async () => ({ policies: terms.policies })),
    route('POST', '/terms', async (request) => {
      await terms.accept(await callers.owner(request), [(await body(request, Accept)).user_accepts].flat());
      return {};
    }),
    route('GET', '/hash_details', async (request) => ({
      algorithms,
      lookup_pepper: await peppers.tell(await callers.consentingOwner(request)),
    })),
    route('POST', '/lookup', lookUp),
  ];
}
