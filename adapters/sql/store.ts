import type { CallContext } from '../../lib/contracts/call.js';
import type { Store } from '../../lib/contracts/store.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import type { Origin } from '../wire/store-settings.js';
import { Accounts } from './accounts.js';
import { Database } from './database.js';
import { sqlFindings } from './findings.js';
import { sqlIdentity } from './identity.js';
import { sqlLogin } from './login.js';
import { listPeople } from './people.js';
import { sqlProfile } from './profile.js';
import { liveSearch } from './search.js';
import { type SqlSettings, sqlSettings } from './settings.js';

export function createStore(settings: SqlSettings, verbatim = false): Store {
  const { name, timeout, location, queries } = settings;
  if (location === undefined) return { name };
  const database = new Database(settings, location);
  const { list: listing, auth } = queries;
  const accounts = new Accounts(name, database, auth);
  const list =
    listing &&
    ((context: CallContext) => listPeople({ store: name, database, accounts, query: listing, verbatim }, context));

  return {
    name,
    timeout,
    auth: auth && sqlLogin(name, accounts, auth),
    directory: liveSearch(settings, database, accounts),
    identity: settings.servesLookups ? sqlIdentity(settings, database, accounts, list) : undefined,
    profile: sqlProfile(settings, database, accounts),
    users: list && settings.isIndexed ? { list } : undefined,
    check: (context) => sqlFindings(settings, database, context),
    close: async () => database.close(),
  };
}

export const storeSetting = (origin: Origin): Setting<Store> =>
  refine(sqlSettings(origin, { kind: 'sql' }), (settings) => createStore(settings));
