import type { CallOptions } from '../contracts/call.js';
import { InvalidInputError } from '../contracts/errors.js';
import { ALL_FIELDS, type ProfileReader, type UserProfile } from '../stores/profiles.js';
import type { StoreLink } from '../stores/store-links.js';

/** Reads names, addresses and roles from the stores. */
export interface ProfileService {
  /**
   * The first value for each field, and the union of 3PIDs and roles; `undefined` if no store knows the user. Stores
   * are asked about local users only. Visibility rules do not apply: they are for clients.
   *
   * @throws UnavailableError when a store is down and no other knows the user.
   */
  get(userId: string, options?: CallOptions): Promise<UserProfile | undefined>;
}

export function profileService(read: ProfileReader, stores: readonly StoreLink[]): ProfileService {
  return {
    async get(userId, options = {}) {
      if (typeof userId !== 'string') throw new InvalidInputError('The user ID must be text.');
      return read(userId, ALL_FIELDS, options, stores);
    },
  };
}
