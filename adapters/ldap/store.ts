import type { ProfileProvider, Store } from '../../lib/contracts/store.js';
import { compact } from '../../lib/runtime/compact.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import type { Origin } from '../wire/store-settings.js';
import { ldapFindings } from './findings.js';
import { ldapIdentity } from './identity.js';
import { isEntryOf, ldapLogin } from './login.js';
import { People } from './people.js';
import { liveSearch } from './search.js';
import { type LdapSettings, ldapSettings } from './settings.js';

function createStore(settings: LdapSettings): Store {
  const { name, enabled, timeout } = settings;
  if (!enabled) return { name };
  const people = new People(settings);

  const profile: ProfileProvider = {
    async getProfile(user, _fields, context) {
      const matches = await people.candidates('profile', people.entries.filterFor(user), context);
      const own = matches.filter((found) => isEntryOf(user, found, context));
      const [found] = await people.withRoles(await people.unambiguous(own, context), context);
      return found && compact({ displayName: found.displayName, threepids: found.threepids, roles: found.roles });
    },
  };

  const isSearched = settings.directory.enabled;
  return {
    name,
    timeout,
    auth: settings.auth.enabled ? ldapLogin(settings, people) : undefined,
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
