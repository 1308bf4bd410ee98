import type { AuthProvider } from '../../lib/contracts/store.js';
import { compact } from '../../lib/runtime/compact.js';
import { isKnownHash, verifyPassword } from '../wire/password.js';
import { userIdOf } from '../wire/tally.js';
import { type Accounts, holdsSeveralAccounts } from './accounts.js';
import { type Draft, idIn, rowReader } from './rows.js';
import type { Query } from './settings.js';

/** The ID comes from the row: a database may well match `kím`, or `kim ` with a space, to `kim`. */
export function sqlLogin(store: string, accounts: Accounts, query: Query): AuthProvider {
  // An unknown user costs as much time as the last known one did, so that the delay does not tell them apart.
  let decoy: string | undefined;

  return {
    knows: async (user, context) =>
      (await accounts.rowsOf(user, query, context)).ids.some(
        (id) => userIdOf(idIn(query, id) ?? '', context) === user.userId,
      ),

    async authenticate({ user, password }, context) {
      const { userId } = user;
      const found = await accounts.rowsOf(user, query, context);
      const { columns, rows, ids, hashes } = found;
      const [id, hash] = [idIn(query, ids[0]), hashes[0]];

      let flaw: string | undefined;
      if (holdsSeveralAccounts(found)) flaw = 'gives several accounts';
      else if (rows.length > 0 && id === undefined) flaw = `gives a uid that is no ${query.type ?? 'ID'}`;
      else if (hash && !isKnownHash(hash)) flaw = 'gives a password_hash that is neither bcrypt nor argon2';
      if (flaw) context.logger.warn({ store, userId }, `${store}: login of ${userId} refused: ${query.key} ${flaw}`);
      if (flaw || id === undefined || !hash || password === '') {
        if (decoy) await verifyPassword(password, decoy);
        return undefined;
      }

      decoy = hash;
      if (!(await verifyPassword(password, hash))) return undefined;
      const account: Draft = { id };
      const add = rowReader(columns);
      for (const row of rows) add(account, row);
      return compact({ ...account, keywords: undefined });
    },
  };
}
