import type { CallContext } from '../../lib/contracts/call.js';
import type { StoreUser } from '../../lib/contracts/people.js';
import type { DirectoryProvider } from '../../lib/contracts/store.js';
import { compact } from '../../lib/runtime/compact.js';
import { addressIn, MIN_ROWS } from '../wire/live-search.js';
import { keptRows } from '../wire/outcomes.js';
import { userIdOf } from '../wire/tally.js';
import type { Accounts } from './accounts.js';
import type { Database } from './database.js';
import { idIn } from './rows.js';
import type { Row } from './session.js';
import type { SqlSettings } from './settings.js';

// Each costs a query, and the kit shows only the best few of a reply. Once the store is listed, the kit knows them all.
const MAX_VERIFIED = 10;

/** Asks the login's query about the IDs that come twice, and in a short reply about all. */
async function withoutAmbiguous(
  users: readonly StoreUser[],
  accounts: Accounts,
  context: CallContext,
): Promise<StoreUser[]> {
  const userIds = users.map(({ id }) => userIdOf(id, context) ?? '');
  const suspects = userIds.filter((userId, at) => users.length <= MAX_VERIFIED || userIds.indexOf(userId) < at);
  const ambiguous = new Set<string>();
  for (const userId of [...new Set(suspects)].slice(0, MAX_VERIFIED))
    if (await accounts.isAmbiguous(userId, context)) ambiguous.add(userId);
  return users.filter((_, at) => !ambiguous.has(userIds[at] ?? ''));
}

export function liveSearch(
  { name, queries }: SqlSettings,
  database: Database,
  accounts: Accounts,
): DirectoryProvider | undefined {
  if (!queries.name && !queries.threepid) return undefined;
  return {
    async search({ by, term, limit }, context) {
      const query = queries[by];
      if (!query) return { users: [], limited: false };
      const address = by === 'threepid' ? addressIn(term, context.realm) : undefined;
      const reach = by === 'name' ? 'anywhere' : address?.medium === 'email' ? 'start' : 'whole';
      const most = Math.max(limit, MIN_ROWS);
      const rows: Row[] = [];
      for (const spelling of new Set([term, address?.address ?? term]))
        rows.push(...(await database.some(query, [spelling], most + 1, context.signal, reach)).rows);

      const users = rows.slice(0, most).flatMap(([cell, displayName, avatarUrl]): StoreUser | [] => {
        const id = idIn(query, cell);
        return id === undefined
          ? []
          : compact({ id, displayName: displayName ?? undefined, avatarUrl: avatarUrl ?? undefined });
      });
      const skipped = Math.min(rows.length, most) - users.length;
      const kept = keptRows(name, { rows: users, skipped }, context);
      return { users: await withoutAmbiguous(kept, accounts, context), limited: rows.length > most };
    },
  };
}
