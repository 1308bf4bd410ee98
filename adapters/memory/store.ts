import type { CallContext } from '../../lib/contracts/call.js';
import type { Profile, StoreUser } from '../../lib/contracts/people.js';
import type { DirectoryProvider, Store } from '../../lib/contracts/store.js';
import { compact } from '../../lib/runtime/compact.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import { matchingAsTheKit } from '../../lib/stores/kit-matching.js';
import { mappingsIn } from '../wire/lookups.js';
import { isKnownHash, verifyPassword } from '../wire/password.js';
import type { Origin } from '../wire/store-settings.js';
import { NO_REALM, Tally } from '../wire/tally.js';
import { Members, toStoreUser } from './members.js';
import { type MemorySettings, memorySettings } from './settings.js';

const profileOf = ({ displayName, avatarUrl, threepids, roles }: Profile): Profile =>
  compact({ displayName, avatarUrl, threepids, roles });

function createStore({ name, enabled, index, identities }: MemorySettings): Store {
  if (!enabled) return { name };
  const byRealm = new Map<string, Members>();
  // An unknown user costs as much time as a known one, so that the delay does not tell them apart.
  const decoy = identities.find(({ password = '' }) => isKnownHash(password))?.password ?? '';

  function membersFor({ realm }: CallContext, domain = realm?.domain ?? NO_REALM.domain): Members {
    const key = `${domain} ${realm?.defaultCountry ?? ''} ${String(realm?.escapeReservedNames)}`;
    const members = byRealm.get(key) ?? new Members(identities, name, { ...realm, domain });
    byRealm.set(key, members);
    return members;
  }

  async function* list(context?: CallContext): AsyncGenerator<StoreUser> {
    const tally = context && new Tally(name, context);
    for (const identity of identities) {
      const user = toStoreUser(identity);
      if (tally?.admit(user, identity.username) ?? true) yield user;
    }
    tally?.finish();
  }

  const searching = (everyStage: boolean): DirectoryProvider => ({
    async search({ by, term, limit }, context) {
      const users = await membersFor(context).search({ by, term, everyStage }, context.signal);
      return { users: users.slice(0, limit), limited: users.length > limit };
    },
  });
  const directory = searching(false);
  matchingAsTheKit.set(directory, { withEveryStage: searching(true) });

  return {
    name,
    users: index ? { list } : undefined,
    auth: identities.every(({ password }) => !password)
      ? undefined
      : {
          async authenticate({ user, password }, context) {
            const member = membersFor(context, context.realm?.domain ?? user.domain).member(user.userId);
            const matches = await verifyPassword(password, member?.password ?? decoy);
            return matches && member?.password ? { id: member.user.id, ...profileOf(member.person) } : undefined;
          },
        },
    directory,
    identity: {
      listsUsers: true,
      async lookup(threepids, context) {
        const members = membersFor(context);
        return threepids.flatMap((threepid) => members.ownersOf(threepid));
      },
      list: mappingsIn(list),
    },
    profile: {
      async getProfile(user, _fields, context) {
        const member = membersFor(context, context.realm?.domain ?? user.domain).member(user.userId);
        return member && profileOf(member.person);
      },
    },
  };
}

export const storeSetting = (origin: Origin): Setting<Store> => refine(memorySettings(origin), createStore);
