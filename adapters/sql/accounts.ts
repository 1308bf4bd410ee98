import type { CallContext } from '../../lib/contracts/call.js';
import { UnavailableError } from '../../lib/contracts/errors.js';
import type { MatrixUser } from '../../lib/contracts/people.js';
import { parseUserId } from '../../lib/matrix/user-id.js';
import { LeftOut } from '../../lib/stores/left-out.js';
import { userIdOf } from '../wire/tally.js';
import type { Database } from './database.js';
import { idIn } from './rows.js';
import type { Table } from './session.js';
import type { Query } from './settings.js';

export const nameFor = ({ type }: Query, user: MatrixUser): string => (type === 'mxid' ? user.userId : user.username);

/** What `auth.query` gives for one name. */
export interface AccountRows extends Table {
  /** The distinct values of `uid` and of `password_hash`. */
  readonly ids: readonly (string | null | undefined)[];
  readonly hashes: readonly (string | null | undefined)[];
}

export const holdsSeveralAccounts = ({ ids, hashes }: AccountRows): boolean => ids.length > 1 || hashes.length > 1;

/** A join gives one person several rows, so only the login's query can tell them from two people with one ID. */
export class Accounts {
  readonly #store: string;
  readonly #database: Database;
  readonly #query: Query | undefined;

  constructor(store: string, database: Database, query: Query | undefined) {
    this.#store = store;
    this.#database = database;
    this.#query = query;
  }

  /** A database may well match `kím` to `kim`. The user's own rows, if there are any, go before such look-alikes. */
  async rowsOf(user: MatrixUser, query: Query, context: CallContext): Promise<AccountRows> {
    const { columns, rows: all } = await this.#database.all(query, [nameFor(query, user)], context.signal);
    const [uid, hash] = [columns.indexOf('uid'), columns.indexOf('password_hash')];
    const scope = { ...context, realm: context.realm ?? { domain: user.domain } };
    const own = all.filter((row) => userIdOf(idIn(query, row[uid]) ?? '', scope) === user.userId);
    const rows = own.length > 0 ? own : all;
    const distinct = (place: number): AccountRows['ids'] => [...new Set(rows.map((row) => row[place]))];
    return { columns, rows, ids: distinct(uid), hashes: distinct(hash) };
  }

  /** How many accounts have this ID, if that can be told. A fault in the login's query costs only the login. */
  async count(id: string, context: CallContext): Promise<'one' | 'several' | undefined> {
    const user = parseUserId(userIdOf(id, context) ?? '');
    if (!this.#query || !user) return undefined;
    try {
      const found = await this.rowsOf(user, this.#query, context);
      return holdsSeveralAccounts(found) ? 'several' : found.rows.length === 1 ? 'one' : undefined;
    } catch (error) {
      if (error instanceof UnavailableError) return undefined;
      throw error;
    }
  }

  /** Whether the login would refuse this ID as several people's, which is then logged. */
  async isAmbiguous(id: string, context: CallContext): Promise<boolean> {
    if ((await this.count(id, context)) !== 'several') return false;
    const leftOut = new LeftOut();
    leftOut.addAmbiguous(userIdOf(id, context) ?? id);
    leftOut.log(this.#store, context.logger);
    return true;
  }
}
