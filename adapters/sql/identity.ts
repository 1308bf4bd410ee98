import type { CallContext } from '../../lib/contracts/call.js';
import type { Threepid } from '../../lib/contracts/people.js';
import type { IdentityStore, UserSource } from '../../lib/contracts/store.js';
import { identityFrom } from '../wire/lookups.js';
import { keptRows } from '../wire/outcomes.js';
import type { Accounts } from './accounts.js';
import type { Database } from './database.js';
import { listMappings } from './people.js';
import { idIn } from './rows.js';
import type { SqlSettings } from './settings.js';

export function sqlIdentity(
  settings: SqlSettings,
  database: Database,
  accounts: Accounts,
  users: UserSource['list'] | undefined,
): IdentityStore | undefined {
  const { name, byMedium } = settings;
  const { identity, lookup } = settings.queries;
  async function single({ medium, address }: Threepid, context: CallContext): Promise<string[]> {
    const query = byMedium.get(medium) ?? identity;
    if (!query) return [];
    const { columns, rows } = await database.all(
      query,
      [medium, address].slice(-query.parameters.length),
      context.signal,
    );
    const ids = rows.flatMap((row) => idIn(query, row[columns.indexOf('uid')]) ?? []);
    const owners = [...new Set(keptRows(name, { rows: ids, skipped: rows.length - ids.length }, context))];
    const [owner, another] = owners;
    return owner !== undefined && another === undefined && (await accounts.isAmbiguous(owner, context)) ? [] : owners;
  }
  return identityFrom({
    single: identity || byMedium.size > 0 ? single : undefined,
    users,
    list: lookup && ((context) => listMappings(name, database, lookup, context)),
  });
}
