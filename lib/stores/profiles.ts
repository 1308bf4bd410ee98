import type { Realm } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Profile } from '../contracts/people.js';
import { type LinkCall, orOutage } from '../links/link.js';
import { type Probe, probeUser } from '../links/probe.js';
import { userFromInput } from '../matrix/user-id.js';
import { cleanProfile, mergeProfiles } from './person.js';
import type { StoreLink } from './store-links.js';

/** What all stores together know about a user. */
export interface UserProfile extends Profile {
  readonly userId: string;
  /** A store was down. Never take what is missing from such a profile as a reason to remove something. */
  readonly incomplete: boolean;
}

export const ALL_FIELDS: readonly (keyof Profile)[] = ['displayName', 'avatarUrl', 'threepids', 'roles'];

/** Asks stores for just the fields that are needed, since each may cost a call to the backend. */
export type ProfileReader = (
  userId: string,
  fields: readonly (keyof Profile)[],
  options: LinkCall,
  stores: readonly StoreLink[],
) => Promise<UserProfile | undefined>;

export function profileReader(realm: Realm): ProfileReader {
  return async (userId, fields, options, stores) => {
    const user = userFromInput(userId, realm);
    if (!user) return undefined;

    const answers = await Promise.all(
      stores.map(async (link) => {
        const { profile } = link.target;
        if (!profile || link.conflicts.isAmbiguous(user.userId)) return undefined;
        const { signal, requester, timeout } = options;
        const probe: Probe = { run: (context) => profile.getProfile(probeUser(realm), fields, context) };
        const call = { signal, requester, timeout, key: `${fields.join()} ${user.userId}`, probe };
        return orOutage(link.call('profile', call, (context) => profile.getProfile(user, fields, context)));
      }),
    );
    const outage = answers.find((answer) => answer instanceof UnavailableError);
    const profiles = answers.flatMap((answer) =>
      !answer || answer instanceof UnavailableError ? [] : [cleanProfile(answer, realm)],
    );
    if (profiles.length > 0) return { userId: user.userId, ...mergeProfiles(profiles), incomplete: !!outage };
    if (outage) throw outage;
    return undefined;
  };
}
