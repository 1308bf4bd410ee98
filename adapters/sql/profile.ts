import type { Profile } from '../../lib/contracts/people.js';
import type { ProfileProvider } from '../../lib/contracts/store.js';
import { type ProfileCall, profileFrom } from '../wire/lookups.js';
import { type Accounts, nameFor } from './accounts.js';
import type { Database } from './database.js';
import type { Row } from './session.js';
import type { Query, SqlSettings } from './settings.js';

export function sqlProfile(
  { queries }: SqlSettings,
  database: Database,
  accounts: Accounts,
): ProfileProvider | undefined {
  const profileCall = (query: Query | undefined, read: (rows: readonly Row[]) => Profile): ProfileCall | undefined =>
    query &&
    (async (user, { signal }) => {
      const { rows } = await database.all(query, [nameFor(query, user)], signal);
      return rows.length === 0 ? undefined : read(rows);
    });

  const fields = profileFrom({
    displayName: profileCall(queries.displayName, ([row]) => ({
      displayName: row?.[0] ?? undefined,
      avatarUrl: row?.[1] ?? undefined,
    })),
    threepids: profileCall(queries.addresses, (rows) => ({
      threepids: rows.flatMap(([medium, address]) => (medium && address ? { medium, address } : [])),
    })),
    roles: profileCall(queries.roles, (rows) => ({ roles: rows.flatMap(([role]) => role ?? []) })),
  });
  return (
    fields && {
      async getProfile(user, wanted, context) {
        const profile = await fields.getProfile(user, wanted, context);
        return profile && !(await accounts.isAmbiguous(user.userId, context)) ? profile : undefined;
      },
    }
  );
}
