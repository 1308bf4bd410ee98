import type { Core } from '../core/core.js';
import { MatrixError } from '../http/matrix-error.js';
import { rateLimiter } from '../http/rate-limiter.js';
import { json, ok, type Route } from '../http/route.js';
import { domainOf } from '../matrix/user-id.js';
import type { ValuesOf } from '../settings/setting.js';
import type { HashedLookup } from './hashed-lookup.js';
import { Peppers } from './peppers.js';
import type { IdentityService } from './service.js';
import type { sections } from './settings.js';
import { Terms } from './terms.js';
import { Tokens } from './tokens.js';
import { V1, v1Routes } from './v1-routes.js';
import { V2, v2Routes } from './v2-routes.js';

interface Parts {
  readonly core: Core;
  readonly settings: ValuesOf<typeof sections>;
  readonly identity: IdentityService;
  readonly hashed: HashedLookup | undefined;
}

const NOT_SERVED = ['validate/*', '3pid/*', 'store-invite', 'sign-ed25519', 'pubkey/*'];

/** A 404 is one of the few answers to an unbind that Synapse lets a deactivation survive. */
const refusing = (path: string, error: string): Route => ({
  method: '*',
  path,
  handle: async () => json(404, { errcode: 'M_UNRECOGNIZED', error }),
});

/** The Identity Service API, as far as it is about looking people up. */
export function identityRoutes({ core, settings, identity, hashed }: Parts): Route[] {
  const { homeserver, state } = core;
  const { limits, domain } = core.settings;
  const { hashing, policy } = settings;
  const { v1, v2, name = domain, tokenLifetime, rateLimit } = settings.identity;
  const limiter = rateLimiter(rateLimit);
  function charge(who: string, addresses: number): void {
    if (addresses > limits.lookupAddresses)
      throw new MatrixError(400, 'M_TOO_LARGE', `A lookup takes at most ${limits.lookupAddresses} addresses.`);
    limiter(who, Math.max(1, addresses));
  }
  /** An account counts as open unless the homeserver says that it is not. */
  async function isOpen(userId: string): Promise<boolean> {
    const accounts = homeserver?.target.accounts;
    if (!accounts || domainOf(userId) !== domain) return true;
    const asking = homeserver.call('account check', {}, (context) => accounts.get(userId, context));
    return !(await asking.catch(() => undefined))?.inactive;
  }
  const tokens = new Tokens(state, tokenLifetime, isOpen);
  const terms = new Terms(state, policy);
  const peppers = new Peppers(state, hashing, async (wanted) => hashed?.prepare(wanted));
  const served = [v1 ? V1 : [], v2 ? V2 : []].flat();

  return [
    {
      method: 'GET',
      path: '/_matrix/identity/versions',
      handle: async () => ok({ versions: [v1 ? 'r0.2.1' : [], v2 ? ['r0.3.0', 'v1.1'] : []].flat() }),
    },
    ...(v1
      ? v1Routes({ identity, state, name, charge, maxLookupBody: limits.lookupBodyBytes }, served)
      : [refusing(`${V1}/*`, 'Version 1 of the identity API is switched off.')]),
    ...(v2
      ? v2Routes({
          homeserver,
          tokens,
          terms,
          peppers,
          hashed,
          identity,
          algorithms: hashing.algorithms,
          charge,
          limits,
        })
      : [refusing(`${V2}/*`, 'Version 2 of the identity API is switched off.')]),
    ...served.flatMap((prefix) =>
      NOT_SERVED.map((path) =>
        refusing(
          `${prefix}/${path}`,
          'This identity server only looks addresses up. It does not validate or bind them, or store invites.',
        ),
      ),
    ),
  ];
}
