import type { CallOptions, Realm } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Threepid } from '../contracts/people.js';
import { orOutage } from '../links/link.js';
import { threepidKey } from '../matrix/threepid.js';
import { ownersInStore } from '../stores/owners.js';
import type { StoreLink } from '../stores/store-links.js';

// The password was right, so a store that hangs must not cost the login.
const LOOKUP_MS = 2000;

interface Login {
  readonly userId: string;
  readonly threepids: readonly Threepid[];
  /** The store that gave them. */
  readonly link: StoreLink;
}

/**
 * A login's addresses, less those that are shared or somebody else's. The homeserver puts them on a new account, and whoever
 * holds an address there can reset that account's password.
 */
export async function ownAddresses(
  { userId, threepids, link }: Login,
  stores: readonly StoreLink[],
  realm: Realm,
  { signal }: CallOptions,
): Promise<Threepid[]> {
  const own = new Set(threepids.filter((threepid) => !link.conflicts.isShared(threepid)));
  // A directory can find a phone number only by reading every entry, so for those the listing's word has to do.
  let open = [...own].filter(({ medium }) => medium === 'email');
  for (const store of stores) {
    const owners = await orOutage(ownersInStore(store, open, realm, { signal, timeout: LOOKUP_MS }));
    if (owners instanceof UnavailableError) continue;
    for (const threepid of open) {
      const owner = owners.get(threepidKey(threepid));
      // An old account's ID may have capitals.
      if (owner !== undefined && owner?.toLowerCase() !== userId.toLowerCase()) own.delete(threepid);
    }
    open = open.filter((threepid) => !owners.has(threepidKey(threepid)));
  }
  return [...own];
}
