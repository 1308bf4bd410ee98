import * as t from 'io-ts';
import { listOf, readJson } from '../http/body.js';
import { clientOf } from '../http/client-address.js';
import type { Route } from '../http/route.js';
import { association } from './association.js';
import type { Keys } from './keys.js';
import { jsonRoute, MISSING, queryParameter, V1 } from './requests.js';
import type { IdentityService } from './service.js';

interface Parts {
  readonly identity: IdentityService;
  readonly keys: Keys;
  readonly name: string;
  readonly charge: (who: string, addresses: number) => void;
  readonly maxLookupBody: number;
}

const BulkLookup = t.type({ threepids: listOf(t.tuple([t.string, t.string])) });
const VALID_FOR_MS = 86_400_000;

/** The old lookups. */
export function v1Routes({ identity, keys, name, charge, maxLookupBody }: Parts): Route[] {
  return [
    jsonRoute('GET', V1, async () => ({})),
    jsonRoute('GET', `${V1}/lookup`, async (request) => {
      const threepid = { medium: queryParameter(request, 'medium'), address: queryParameter(request, 'address') };
      charge(clientOf(request), 1);
      const [match] = await identity.lookup([threepid], { signal: request.signal });
      return match
        ? association(threepid, match.userId, { span: VALID_FOR_MS, signer: name, key: await keys.own() })
        : {};
    }),
    jsonRoute('POST', `${V1}/bulk_lookup`, async (request) => {
      const { threepids } = await readJson(request, BulkLookup, maxLookupBody, MISSING);
      charge(clientOf(request), threepids.length);
      const found = await identity.lookup(
        threepids.map(([medium, address]) => ({ medium, address })),
        { signal: request.signal },
      );
      return { threepids: found.map(({ threepid, userId }) => [threepid.medium, threepid.address, userId]) };
    }),
  ];
}
