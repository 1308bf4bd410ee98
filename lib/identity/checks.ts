import type { Checks } from '../core/feature.js';
import { tryCall, warning } from '../links/check-line.js';
import { PROBE_ADDRESS } from '../links/probe.js';
import { UNLISTED } from './hashed-lookup.js';
import { V2 } from './v2-routes.js';

type Served = Readonly<Record<'servesV1' | 'servesV2' | 'offersHashes', boolean>>;

const ANOTHER_ADDRESS = { ...PROBE_ADDRESS, address: `2-${PROBE_ADDRESS.address}` };

export const identityChecks = ({ servesV1, servesV2, offersHashes }: Served): Checks => ({
  publicRoutes: servesV2 ? [{ name: 'identity service', method: 'GET', path: V2 }] : [],
  stateKeys: servesV1 || servesV2 ? ['pepper', 'key'] : [],

  async *ofStore(link) {
    const { identity } = link.target;
    if (!identity) return;
    yield await tryCall(link, 'lookup', (context) => identity.lookup([PROBE_ADDRESS], context));
    yield await tryCall(link, 'bulk lookup', (context) => identity.lookup([PROBE_ADDRESS, ANOTHER_ADDRESS], context));
    if (!identity.list && offersHashes) yield warning(`${link.name} hashed lookup`, UNLISTED.problem, UNLISTED.mend);
  },
});
