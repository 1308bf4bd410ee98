import type { Core } from '../core/core.js';
import { MatrixError } from '../http/matrix-error.js';
import { rateLimiter } from '../http/rate-limiter.js';
import type { Route } from '../http/route.js';
import type { ValuesOf } from '../settings/setting.js';
import type { Callers } from './callers.js';
import type { HashedLookup } from './hashed-lookup.js';
import { publicKeyRoute, validityRoute } from './key-routes.js';
import type { Keys } from './keys.js';
import type { LazyAddresses } from './lazy-addresses.js';
import { Peppers } from './peppers.js';
import { jsonRoute, notServed, V1, V2 } from './requests.js';
import type { IdentityService } from './service.js';
import type { sections } from './settings.js';
import type { Terms } from './terms.js';
import type { Tokens } from './tokens.js';
import { v1Routes } from './v1-routes.js';
import { v2Routes } from './v2-routes.js';

interface Parts {
  readonly core: Core;
  readonly settings: ValuesOf<typeof sections>;
  readonly name: string;
  readonly identity: IdentityService;
  readonly keys: Keys;
  readonly tokens: Tokens;
  readonly terms: Terms;
  readonly callers: Callers;
  readonly hashed: HashedLookup | undefined;
  readonly addresses: LazyAddresses | undefined;
}

const BEYOND_LOOKUP = ['validate/*', '3pid/*', 'store-invite', 'sign-ed25519', 'pubkey/*'];

const refusing = (path: string, why?: string): Route => ({
  method: '*',
  path,
  handle: async () => notServed(why).reply,
});

/** The Identity Service API. Of the routes that fit a request, the first answers. */
export function identityRoutes(parts: Parts): Route[] {
  const { core, settings, keys, hashed, addresses } = parts;
  const { homeserver, state } = core;
  const { limits } = core.settings;
  const { v1, v2, rateLimit } = settings.identity;
  const limiter = rateLimiter(rateLimit);
  function charge(who: string, count: number): void {
    if (count > limits.lookupAddresses)
      throw new MatrixError(400, 'M_TOO_LARGE', `A lookup takes at most ${limits.lookupAddresses} addresses.`);
    limiter(who, Math.max(1, count));
  }
  const peppers = new Peppers(state, settings.hashing, async (wanted) => hashed?.prepare(wanted));
  const served = [v1 ? V1 : [], v2 ? V2 : []].flat();
  const sendsMessages = addresses?.sendsMessages ?? false;
  const versions = [v1 ? 'r0.2.1' : [], v2 ? ['r0.3.0', 'v1.1'] : []].flat();

  return [
    jsonRoute('GET', '/_matrix/identity/versions', async () => ({ versions })),
    // ma1sd's invites name version 1's address.
    ...(addresses ? [V1, V2] : v1 ? served : []).map((prefix) => validityRoute(prefix, keys)),
    ...(v1 || sendsMessages ? served : []).map((prefix) => publicKeyRoute(prefix, keys)),
    ...(addresses?.routes ?? []),
    ...(v1
      ? v1Routes({ ...parts, charge, maxLookupBody: limits.lookupBodyBytes })
      : [refusing(`${V1}/*`, 'Version 1 of the identity API is switched off.')]),
    ...(v2
      ? v2Routes({ ...parts, homeserver, peppers, algorithms: settings.hashing.algorithms, charge, limits })
      : [refusing(`${V2}/*`, 'Version 2 of the identity API is switched off.')]),
    ...served.flatMap((prefix) =>
      BEYOND_LOOKUP.map((path) =>
        refusing(`${prefix}/${path}`, sendsMessages ? 'This identity server has no such route or method.' : undefined),
      ),
    ),
  ];
}
