import type { Checks } from '../core/feature.js';
import { tryCall, warning } from '../links/check-line.js';
import { PROBE_ADDRESS } from '../links/probe.js';
import { checkAddresses } from './address-checks.js';
import { UNLISTED } from './hashed-lookup.js';
import type { LazyAddresses } from './lazy-addresses.js';
import { V2 } from './requests.js';

interface Served extends Readonly<Record<'servesV1' | 'servesV2' | 'offersHashes', boolean>> {
  readonly addresses: LazyAddresses | undefined;
}

const ANOTHER_ADDRESS = { ...PROBE_ADDRESS, address: `2-${PROBE_ADDRESS.address}` };

export const identityChecks = ({ servesV1, servesV2, offersHashes, addresses }: Served): Checks => ({
  publicRoutes: servesV2 ? [{ name: 'identity service', method: 'GET', path: V2 }] : [],
  stateKeys: servesV1 || servesV2 ? ['pepper', 'key'] : [],
  own: async () => (addresses?.sendsMessages ? checkAddresses(await addresses.load()) : []),

  async *ofStore(link) {
    const { identity } = link.target;
    if (!identity) return;
    yield await tryCall(link, 'lookup', (context) => identity.lookup([PROBE_ADDRESS], context));
    yield await tryCall(link, 'bulk lookup', (context) => identity.lookup([PROBE_ADDRESS, ANOTHER_ADDRESS], context));
    if (!identity.list && offersHashes) yield warning(`${link.name} hashed lookup`, UNLISTED.problem, UNLISTED.mend);
  },
});
