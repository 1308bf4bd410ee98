import type { StoreUser } from '../../lib/contracts/people.js';
import type { DirectoryProvider } from '../../lib/contracts/store.js';
import { compact } from '../../lib/runtime/compact.js';
import { addressIn, MIN_ROWS } from '../wire/live-search.js';
import { keptRows } from '../wire/outcomes.js';
import { Database } from './database.js';
import { idIn } from './people.js';
import type { Row } from './session.js';
import type { SqlSettings } from './settings.js';

export function liveSearch({ name, queries }: SqlSettings, database: Database): DirectoryProvider | undefined {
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
      return { users: keptRows(name, { rows: users, skipped }, context), limited: rows.length > most };
    },
  };
}
