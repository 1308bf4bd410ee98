import { MatrixError } from '../http/matrix-error.js';
import type { HttpRequest, Route } from '../http/route.js';
import type { Keys } from './keys.js';
import { jsonRoute, queryParameter } from './requests.js';
import { inStandardBase64, publicKeyOf } from './signing.js';

export const publicKeyIn = (request: HttpRequest): string => inStandardBase64(queryParameter(request, 'public_key'));

/** Rooms name this address for good, and homeservers ask it before they act on an invite. */
export const validityRoute = (prefix: string, keys: Keys): Route =>
  jsonRoute('GET', `${prefix}/pubkey/isvalid`, async (request) => {
    const asked = publicKeyIn(request);
    return { valid: (await keys.find(({ seed }) => publicKeyOf(seed) === asked)) !== undefined };
  });

export const publicKeyRoute = (prefix: string, keys: Keys): Route =>
  jsonRoute('GET', `${prefix}/pubkey/:keyId`, async (_, { keyId }) => {
    const key = await keys.find(({ id }) => id === keyId);
    if (!key) throw new MatrixError(404, 'M_NOT_FOUND', 'There is no such key.');
    return { public_key: publicKeyOf(key.seed) };
  });
