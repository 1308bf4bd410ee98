import { randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import * as t from 'io-ts';
import { listOf, readJson } from '../http/body.js';
import { MatrixError } from '../http/matrix-error.js';
import { type HttpRequest, ok, type Route } from '../http/route.js';
import type { State } from '../state/state.js';
import type { IdentityService } from './service.js';
import { KEY_ID, publicKeyOf, signatureOf } from './signing.js';

export const V1 = '/_matrix/identity/api/v1';

interface Parts {
  readonly identity: IdentityService;
  readonly state: State;
  readonly name: string;
  readonly charge: (who: string, addresses: number) => void;
  readonly maxLookupBody: number;
}

const BulkLookup = t.type({ threepids: listOf(t.tuple([t.string, t.string])) });
const VALID_FOR_MS = 86_400_000;

const PRIVATE_ADDRESS = /^(?:(?:::ffff:)?(?:127|10|192\.168|172\.(?:1[6-9]|2\d|3[01]))\.|::1$|f[cd]..:|$)/i;

/** These routes have no user, so the limit is for each address: the one that a proxy saw, if it can be one of ours. */
function clientOf(request: HttpRequest): string {
  const peer = request.remoteAddress ?? '';
  const forwarded = request.header('x-forwarded-for')?.split(',').at(-1)?.trim() ?? '';
  return PRIVATE_ADDRESS.test(peer) && isIP(forwarded) ? forwarded : peer;
}

function parameter(request: HttpRequest, name: string): string {
  const value = new URLSearchParams(request.query).get(name);
  if (value === null) throw new MatrixError(400, 'M_MISSING_PARAMS', `"${name}" is missing.`);
  return value;
}

/** The old lookups, and under each of `keyPrefixes` the key that signs them. */
export function v1Routes(
  { identity, state, name, charge, maxLookupBody }: Parts,
  keyPrefixes: readonly string[],
): Route[] {
  const seed = (): Promise<string> => state.getOrCreate('key', t.string, () => randomBytes(32).toString('base64'));
  const route = (
    method: string,
    path: string,
    answer: (request: HttpRequest, keyId?: string) => Promise<object>,
  ): Route => ({
    method,
    path,
    outageStatus: 503,
    handle: async (request, { keyId }) => ok(await answer(request, keyId)),
  });

  return [
    route('GET', V1, async () => ({})),
    route('GET', `${V1}/lookup`, async (request) => {
      const threepid = { medium: parameter(request, 'medium'), address: parameter(request, 'address') };
      charge(clientOf(request), 1);
      const [match] = await identity.lookup([threepid], { signal: request.signal });
      if (!match) return {};
      const ts = Date.now();
      const association = {
        ...threepid,
        mxid: match.userId,
        ts,
        not_before: ts - VALID_FOR_MS,
        not_after: ts + VALID_FOR_MS,
      };
      return { ...association, signatures: { [name]: { [KEY_ID]: signatureOf(association, await seed()) } } };
    }),
    route('POST', `${V1}/bulk_lookup`, async (request) => {
      const { threepids } = await readJson(request, BulkLookup, maxLookupBody, 'M_MISSING_PARAMS');
      charge(clientOf(request), threepids.length);
      const found = await identity.lookup(
        threepids.map(([medium, address]) => ({ medium, address })),
        { signal: request.signal },
      );
      return { threepids: found.map(({ threepid, userId }) => [threepid.medium, threepid.address, userId]) };
    }),
    ...keyPrefixes.map((prefix) =>
      route('GET', `${prefix}/pubkey/:keyId`, async (request, keyId) => {
        if (keyId === 'isvalid') return { valid: parameter(request, 'public_key') === publicKeyOf(await seed()) };
        if (keyId === KEY_ID) return { public_key: publicKeyOf(await seed()) };
        throw new MatrixError(404, 'M_NOT_FOUND', 'There is no such key.');
      }),
    ),
  ];
}
