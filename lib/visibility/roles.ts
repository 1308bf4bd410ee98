import { UnavailableError } from '../contracts/errors.js';
import type { Deadline } from '../links/deadline.js';
import { type LinkCall, orOutage } from '../links/link.js';
import { boundedMap } from '../runtime/bounded-map.js';
import type { IndexReader } from '../search/reader.js';
import type { ProfileReader } from '../stores/profiles.js';
import type { StoreLink } from '../stores/store-links.js';

export interface Roles {
  readonly roles: readonly string[];
  /** A store was down, so there may be more. */
  readonly incomplete: boolean;
}

export type RoleLookup = (userId: string, deadline: Deadline) => Promise<Roles>;

// A search box asks about the same few people at each keystroke.
const REMEMBER_MS = 10_000;
const MAX_REMEMBERED = 20_000;

/** The roles that all stores together give a user: from the index where a listing has them, else from profiles. */
export function roleLookup(
  read: ProfileReader,
  stores: readonly StoreLink[],
  indexed: IndexReader | undefined,
): RoleLookup {
  const known = boundedMap<Roles>(MAX_REMEMBERED, REMEMBER_MS);

  async function fromProfiles(
    userId: string,
    asked: readonly StoreLink[],
    { signal, timeout }: LinkCall,
  ): Promise<Roles> {
    const key = JSON.stringify([userId, ...asked.map(({ name }) => name)]);
    const remembered = known.get(key);
    if (remembered) return remembered;
    // With no requester: the answer is remembered for everybody.
    const profile = await orOutage(read(userId, ['roles'], { signal, timeout }, asked));
    if (profile instanceof UnavailableError) return { roles: [], incomplete: true };
    const roles = { roles: profile?.roles ?? [], incomplete: profile?.incomplete ?? false };
    if (!roles.incomplete) known.set(key, roles);
    return roles;
  }

  return async (userId, deadline) => {
    const about = await indexed?.aboutOne(userId, deadline);
    const isDown = about instanceof UnavailableError;
    const rows = isDown ? [] : (about?.rows.filter(({ roles }) => roles) ?? []);
    const others = stores.filter(({ name, target }) => target.profile && !rows.some(({ source }) => source === name));
    const live = await fromProfiles(userId, others, deadline.forCallWithFallback);
    return {
      roles: [...rows.flatMap(({ roles = [] }) => roles), ...live.roles],
      incomplete: live.incomplete || isDown,
    };
  };
}
