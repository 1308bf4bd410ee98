import type { CallContext } from '../../lib/contracts/call.js';
import type { MatrixUser } from '../../lib/contracts/people.js';
import type { AuthProvider, ProfileProvider, Store } from '../../lib/contracts/store.js';
import { userFromStore } from '../../lib/matrix/user-id.js';
import { compact } from '../../lib/runtime/compact.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import type { Origin } from '../wire/store-settings.js';
import { ldapFindings } from './findings.js';
import { ldapIdentity } from './identity.js';
import { type Found, People } from './people.js';
import { liveSearch } from './search.js';
import { type LdapSettings, ldapSettings } from './settings.js';

function createStore(settings: LdapSettings): Store {
  const { name, enabled, timeout } = settings;
  if (!enabled) return { name };
  const people = new People(settings);

  function theOnly(found: readonly Found[], { userId }: MatrixUser, { logger }: CallContext): Found | undefined {
    if (found.length <= 1) return found[0];
    const mend = `Narrow ${name}.filter or the base DNs, or make ${settings.attribute.uid.value} unique.`;
    logger.warn(
      { store: name, userId },
      `${name}: ${userId} matches ${found.length} entries, so none is used. ${mend}`,
    );
    return undefined;
  }

  const auth: AuthProvider = {
    async authenticate({ user, password }, context) {
      // A bind without a password succeeds, as anonymous, and some servers stop reading one at a NUL.
      if (password === '' || password.includes('\0')) return undefined;
      const found = theOnly(await people.find('auth', people.entries.filterFor(user), context), user, context);
      if (!found?.dn || !(await people.directory.accepts(found.dn, password, context.signal))) return undefined;
      const { id, displayName, threepids, roles } = found.user;
      // Whoever came in by a second name must not get an account that another entry has too.
      const owner = userFromStore(id, user.domain);
      const isAlias = owner !== undefined && owner.userId !== user.userId;
      if (
        isAlias &&
        theOnly(await people.find('auth', people.entries.filterFor(owner), context), owner, context)?.dn !== found.dn
      )
        return undefined;
      return compact({ id, displayName, threepids, roles });
    },
  };

  const profile: ProfileProvider = {
    async getProfile(user, _fields, context) {
      // A server also matches a second value, and look-alikes that are other Matrix IDs.
      const own = (await people.find('profile', people.entries.filterFor(user), context)).filter(
        (found) => userFromStore(found.user.id, user.domain)?.userId === user.userId,
      );
      const found = theOnly(own, user, context)?.user;
      return found && compact({ displayName: found.displayName, threepids: found.threepids, roles: found.roles });
    },
  };

  const isSearched = settings.directory.enabled;
  return {
    name,
    timeout,
    auth: settings.auth.enabled ? auth : undefined,
    directory: isSearched ? liveSearch(settings, people) : undefined,
    identity: settings.identity.enabled ? ldapIdentity(settings, people) : undefined,
    profile: settings.profile.enabled ? profile : undefined,
    users:
      isSearched && settings.index ? { list: (context) => people.list('directory', undefined, context) } : undefined,
    check: (context) => ldapFindings(settings, people, context),
    close: async () => people.directory.close(),
  };
}

export const storeSetting = (origin: Origin): Setting<Store> => refine(ldapSettings(origin), createStore);
