import type { CallContext } from '../../lib/contracts/call.js';
import type { MatrixUser } from '../../lib/contracts/people.js';
import type { ProfileProvider, Store } from '../../lib/contracts/store.js';
import { compact } from '../../lib/runtime/compact.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import type { Origin } from '../wire/store-settings.js';
import type { Found } from './entries.js';
import { ldapFindings } from './findings.js';
import { ldapIdentity } from './identity.js';
import { isEntryOf, ldapLogin } from './login.js';
import { People } from './people.js';
import { photoIn } from './photo.js';
import { liveSearch } from './search.js';
import { type LdapSettings, ldapSettings } from './settings.js';

function createStore(settings: LdapSettings): Store {
  const { name, enabled, timeout } = settings;
  if (!enabled) return { name };
  const people = new People(settings);

  async function entriesOf(user: MatrixUser, context: CallContext): Promise<Found[]> {
    const matches = await people.candidates('profile', people.entries.filterFor(user), context);
    return people.unambiguous(
      matches.filter((found) => isEntryOf(user, found, context)),
      context,
    );
  }
  const profile: ProfileProvider = {
    async getPhoto(user, context) {
      const [found] = await entriesOf(user, context);
      return found && photoIn(found.dn, people.directory, context);
    },
    async getProfile(user, _fields, context) {
      const [found] = await people.withRoles(await entriesOf(user, context), context);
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
