import pLimit from 'p-limit';
import type { CallContext } from '../../lib/contracts/call.js';
import type { Mapping, MatrixUser, Profile, Threepid } from '../../lib/contracts/people.js';
import type { IdentityStore, ProfileProvider } from '../../lib/contracts/store.js';
import { compact } from '../../lib/stores/person.js';

export interface LookupCalls {
  /** Resolves to the IDs of the address's owners. */
  readonly single?: (threepid: Threepid, context: CallContext) => Promise<readonly string[]>;
  readonly bulk?: IdentityStore['lookup'];
}

const SINGLES_AT_ONCE = 8;

/** ma1sd has two kinds of lookup. Whichever a backend offers serves for both. */
export function identityFrom({ single, bulk }: LookupCalls): IdentityStore | undefined {
  if (!single)
    return bulk && { lookup: async (threepids, context) => (threepids.length > 0 ? bulk(threepids, context) : []) };
  return {
    async lookup(threepids, context) {
      if (bulk && threepids.length > 1) return bulk(threepids, context);
      const inTurn = pLimit(SINGLES_AT_ONCE);
      try {
        const found = await inTurn.map(threepids, async (threepid): Promise<Mapping[]> =>
          (await single(threepid, context)).map((id) => ({ threepid, id })),
        );
        return found.flat();
      } finally {
        inTurn.clearQueue();
      }
    },
  };
}

export type ProfileCall = (user: MatrixUser, context: CallContext) => Promise<Profile | undefined>;
export type ProfileCalls = Readonly<Record<'displayName' | 'threepids' | 'roles', ProfileCall | undefined>>;

/** ma1sd has a call for each field of a profile. An avatar, which it lacks, may come with the name. */
export function profileFrom(calls: ProfileCalls): ProfileProvider | undefined {
  if (!Object.values(calls).some(Boolean)) return undefined;
  return {
    async getProfile(user, fields, context) {
      const ask = async (call: ProfileCall | undefined, ...serves: (keyof Profile)[]): ReturnType<ProfileCall> =>
        serves.some((field) => fields.includes(field)) ? call?.(user, context) : undefined;
      const [name, addresses, roles] = await Promise.all([
        ask(calls.displayName, 'displayName', 'avatarUrl'),
        ask(calls.threepids, 'threepids'),
        ask(calls.roles, 'roles'),
      ]);
      if (!name && !addresses && !roles) return undefined;
      return compact({
        displayName: name?.displayName,
        avatarUrl: name?.avatarUrl,
        threepids: addresses?.threepids,
        roles: roles?.roles,
      });
    },
  };
}
