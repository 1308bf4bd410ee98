import pLimit from 'p-limit';
import type { CallContext } from '../../lib/contracts/call.js';
import type { Mapping, MatrixUser, Profile, Threepid } from '../../lib/contracts/people.js';
import type { IdentityStore, ProfileProvider, UserSource } from '../../lib/contracts/store.js';
import { storedThreepid, threepidKey } from '../../lib/matrix/threepid.js';
import { compact } from '../../lib/runtime/compact.js';
import { countingIn, LeftOut } from '../../lib/stores/left-out.js';
import { userIdOf } from './tally.js';

export interface LookupCalls {
  /** Resolves to the IDs of the address's owners. */
  readonly single?: (threepid: Threepid, context: CallContext) => Promise<readonly string[]>;
  readonly bulk?: IdentityStore['lookup'];
  /** The store's listing of people, if it has one. */
  readonly users?: UserSource['list'];
  /** A listing of just the mappings, which is preferred to that. */
  readonly list?: IdentityStore['list'];
}

const SINGLES_AT_ONCE = 8;

type Lookup = IdentityStore['lookup'];
type List = NonNullable<IdentityStore['list']>;

const oneByOne =
  (single: NonNullable<LookupCalls['single']>): Lookup =>
  async (threepids, context) => {
    const inTurn = pLimit(SINGLES_AT_ONCE);
    const mappingsOf = async (threepid: Threepid): Promise<Mapping[]> =>
      (await single(threepid, context)).map((id) => ({ threepid, id }));
    try {
      return (await inTurn.map(threepids, mappingsOf)).flat();
    } finally {
      inTurn.clearQueue();
    }
  };

const byScanning =
  (list: List): Lookup =>
  async (threepids, context) => {
    const asked = new Set(threepids.map(threepidKey));
    const found: Mapping[] = [];
    const leftOut = new LeftOut();
    for await (const mapping of list(countingIn(leftOut, context))) {
      const threepid = storedThreepid(mapping.threepid, context.realm?.defaultCountry);
      if (threepid && asked.has(threepidKey(threepid))) found.push(mapping);
    }
    return found.filter(({ id }) => !leftOut.ambiguous.has(userIdOf(id, context) ?? ''));
  };

export const mappingsIn = (users: UserSource['list']): List =>
  async function* (context) {
    for await (const { id, threepids = [] } of users(context)) for (const threepid of threepids) yield { threepid, id };
  };

/** ma1sd has two kinds of lookup. Whichever a backend offers serves for both, and with neither its listing does. */
export function identityFrom({ single, bulk, users, list: own }: LookupCalls): IdentityStore | undefined {
  const list = own ?? (users && mappingsIn(users));
  const forOne = single ? oneByOne(single) : (bulk ?? (list && byScanning(list)));
  if (!forOne) return undefined;
  const forMany = bulk ?? forOne;
  return {
    lookup: async (threepids, context) =>
      threepids.length === 0 ? [] : (threepids.length === 1 ? forOne : forMany)(threepids, context),
    list,
    listsUsers: !own,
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
