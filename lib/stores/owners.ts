import type { CallContext, Realm } from '../contracts/call.js';
import type { Mapping, Threepid } from '../contracts/people.js';
import type { LinkCall } from '../links/link.js';
import { PROBE_ADDRESS } from '../links/probe.js';
import { threepidKey } from '../matrix/threepid.js';
import { cleanThreepid, reportSkipped, resolveId } from './person.js';
import { isVerbatim, type StoreLink } from './store-links.js';

/** By `threepidKey`, the owner of each address that is known, or `null` where several people share it. */
export type Owners = Map<string, string | null>;

function ownersIn(link: StoreLink, mappings: readonly Mapping[], realm: Realm, { logger }: CallContext): Owners {
  const store = link.name;
  const owners: Owners = new Map();
  let skipped = 0;
  for (const mapping of mappings as readonly (Mapping | undefined)[]) {
    const threepid = cleanThreepid(mapping?.threepid, realm);
    const userId = resolveId(mapping?.id, realm, isVerbatim(link))?.userId;
    if (!threepid || userId === undefined) skipped++;
    if (!threepid || userId === undefined || link.conflicts.isAmbiguous(userId)) continue;
    const key = threepidKey(threepid);
    const shared = owners.has(key) && owners.get(key) !== userId;
    if (shared) logger.warn({ store, userId }, `${store}: ${userId} shares an address, so it matches nobody`);
    owners.set(key, shared ? null : userId);
  }
  reportSkipped(logger, store, skipped, 'no usable address or user ID');
  return owners;
}

/** What one store says about these addresses, which are in canonical form. */
export async function ownersInStore(
  link: StoreLink,
  threepids: readonly Threepid[],
  realm: Realm,
  { signal, requester, timeout }: LinkCall,
): Promise<Owners> {
  const { identity } = link.target;
  if (!identity || threepids.length === 0) return new Map();
  const call: LinkCall = {
    signal,
    requester,
    timeout,
    key: JSON.stringify(threepids.map(threepidKey)),
    personal: threepids.map(({ address }) => address),
    probe: { run: (context) => identity.lookup([PROBE_ADDRESS], context) },
  };
  const said = await link.call('lookup', call, async (context) =>
    ownersIn(link, await identity.lookup(threepids, context), realm, context),
  );
  const owners: Owners = new Map();
  for (const threepid of threepids) {
    const key = threepidKey(threepid);
    const owner = link.conflicts.isShared(threepid) ? null : said.get(key);
    if (owner !== undefined) owners.set(key, owner);
  }
  return owners;
}

/** The first store that knows an address decides. One that had to be asked and is down makes this throw. */
export async function ownersOf(
  stores: readonly StoreLink[],
  threepids: readonly Threepid[],
  realm: Realm,
  { signal, requester }: LinkCall,
): Promise<Owners> {
  const open = new Map(threepids.map((threepid) => [threepidKey(threepid), threepid]));
  const found: Owners = new Map();
  for (const link of stores) {
    for (const [key, owner] of await ownersInStore(link, [...open.values()], realm, { signal, requester })) {
      open.delete(key);
      found.set(key, owner);
    }
  }
  return found;
}
