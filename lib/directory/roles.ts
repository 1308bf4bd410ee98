import { LRUCache } from 'lru-cache';
import { UnavailableError } from '../contracts/errors.js';
import type { Store } from '../contracts/store.js';
import type { ProfileReader } from '../profile/service.js';
import { orOutage, type Link, type LinkCall } from '../stores/link.js';

export interface Roles {
  readonly roles: readonly string[];
  /** A store was down, so there may be more. */
  readonly incomplete: boolean;
}

export type RoleBook = (userId: string, call: LinkCall) => Promise<Roles>;

// A search box asks about the same few people at each keystroke.
const REMEMBER_MS = 10_000;
const MAX_REMEMBERED = 20_000;

/** The roles that all stores together give a user. */
export function roleBook(read: ProfileReader, stores: readonly Link<Store>[]): RoleBook {
  const known = new LRUCache<string, Roles>({ maxSize: MAX_REMEMBERED, sizeCalculation: () => 1, ttl: REMEMBER_MS });

  return async (userId, call) => {
    const remembered = known.get(userId);
    if (remembered) return remembered;
    // With no requester: the answer is remembered for everybody.
    const profile = await orOutage(read(userId, ['roles'], { signal: call.signal, timeout: call.timeout }, stores));
    if (profile instanceof UnavailableError) return { roles: [], incomplete: true };
    const roles = { roles: profile?.roles ?? [], incomplete: profile?.incomplete ?? false };
    if (!roles.incomplete) known.set(userId, roles);
    return roles;
  };
}
