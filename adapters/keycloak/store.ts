import type { ProfileProvider, Store, UserSource } from '../../lib/contracts/store.js';
import { compact } from '../../lib/runtime/compact.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import { identityFrom } from '../wire/lookups.js';
import type { Origin } from '../wire/store-settings.js';
import { keycloakFindings } from './findings.js';
import { People } from './people.js';
import { liveSearch } from './search.js';
import { type KeycloakSettings, keycloakSettings } from './settings.js';

// Each request has the store's `timeout`. But a listing reads every group before its first row.
const LONGEST_CALL_MS = 600_000;

function createStore(settings: KeycloakSettings): Store {
  const { name, enabled, index } = settings;
  if (!enabled) return { name };
  const people = new People(settings);
  const list: UserSource['list'] = (context) => people.list(context);

  const profile: ProfileProvider = {
    async getProfile(user, fields, context) {
      const [found, another] = await people.withId(user, context);
      if (!found || another) return undefined;
      const roles = fields.includes('roles') ? await people.groups.rolesOf(found.key, context) : undefined;
      return compact({ displayName: found.user.displayName, threepids: found.user.threepids, roles });
    },
  };

  return {
    name,
    timeout: Math.max(settings.timeout, LONGEST_CALL_MS),
    directory: liveSearch(people),
    identity: identityFrom({
      single: async (threepid, context) => (await people.withAddress(threepid, context)).map(({ user }) => user.id),
      users: list,
    }),
    profile,
    users: index ? { list } : undefined,
    check: (context) => keycloakFindings(settings, people, context),
    close: async () => people.api.close(),
  };
}

export const storeSetting = (origin: Origin): Setting<Store> => refine(keycloakSettings(origin), createStore);
