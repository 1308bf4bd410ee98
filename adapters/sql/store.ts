import type { CallContext } from '../../lib/contracts/call.js';
import type { Store } from '../../lib/contracts/store.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import type { Origin } from '../wire/store-settings.js';
import { Database } from './database.js';
import { sqlFindings } from './findings.js';
import { sqlIdentity } from './identity.js';
import { sqlLogin } from './login.js';
import { listPeople } from './people.js';
import { sqlProfile } from './profile.js';
import { liveSearch } from './search.js';
import { type SqlSettings, sqlSettings } from './settings.js';

export function createStore(settings: SqlSettings): Store {
  const { name, timeout, location, queries } = settings;
  if (location === undefined) return { name };
  const database = new Database(settings, location);
  const { list: listing, auth } = queries;
  const list = listing && ((context: CallContext) => listPeople(name, database, listing, context));

  return {
    name,
    timeout,
    auth: auth && sqlLogin(name, database, auth),
    directory: liveSearch(settings, database),
    identity: settings.servesLookups ? sqlIdentity(settings, database, list) : undefined,
    profile: sqlProfile(settings, database),
    users: list && settings.isIndexed ? { list } : undefined,
    check: (context) => sqlFindings(settings, database, context),
    close: async () => database.close(),
  };
}

export const storeSetting = (origin: Origin): Setting<Store> =>
  refine(sqlSettings(origin, { kind: 'sql' }), createStore);
