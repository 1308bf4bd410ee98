import type { CallContext } from '../../lib/contracts/call.js';
import type { Profile, StoreUser, Threepid } from '../../lib/contracts/people.js';
import type { DirectoryProvider, Finding, IdentityStore, Store, UserSource } from '../../lib/contracts/store.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import { reasonOf } from '../../lib/stores/finding.js';
import { compact } from '../../lib/stores/person.js';
import { addressIn } from '../wire/address-term.js';
import { identityFrom, profileFrom, type ProfileCall } from '../wire/lookups.js';
import { keptRows } from '../wire/outcomes.js';
import type { Origin } from '../wire/store-settings.js';
import { Database } from './database.js';
import { nameFor, sqlLogin } from './login.js';
import { idIn, listMappings, listPeople } from './people.js';
import type { Row } from './session.js';
import { sqlSettings, type Query, type SqlSettings } from './settings.js';

// A query gives its matches in no useful order, so the ranking gets more than it will keep.
const MIN_ROWS = 200;
const SAMPLE = 20;

function liveSearch({ name, queries }: SqlSettings, database: Database): DirectoryProvider | undefined {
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

function lookups(
  settings: SqlSettings,
  database: Database,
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
    return keptRows(name, { rows: ids, skipped: rows.length - ids.length }, context);
  }
  return identityFrom({
    single: identity || byMedium.size > 0 ? single : undefined,
    users,
    list: lookup && ((context) => listMappings(name, database, lookup, context)),
  });
}

export function createStore(settings: SqlSettings): Store {
  const { name, timeout, location, queries } = settings;
  if (location === undefined) return { name };
  const database = new Database(settings, location);
  const { list: listing, auth } = queries;
  const list = listing && ((context: CallContext) => listPeople(name, database, listing, context));

  const profileCall = (query: Query | undefined, read: (rows: readonly Row[]) => Profile): ProfileCall | undefined =>
    query &&
    (async (user, { signal }) => {
      const { rows } = await database.all(query, [nameFor(query, user)], signal);
      return rows.length === 0 ? undefined : read(rows);
    });

  /** Runs every query, about somebody who does not exist. */
  async function check({ signal }: CallContext): Promise<Finding[]> {
    const problems = new Set<string>();
    for (const query of [...Object.values<Query | undefined>(queries), ...settings.byMedium.values()]) {
      if (!query) continue;
      try {
        const { columns, rows } = await database.some(query, ['0'], SAMPLE, signal);
        const place = query.parameters.length === 0 ? columns.indexOf(query === listing ? 'uid' : 'mxid') : -1;
        if (place >= 0 && rows.length > 0 && rows.every((row) => idIn(query, row[place]) === undefined))
          problems.add(`${query.key} gives IDs that are no ${query.type ?? ''}. Set the type beside it.`);
      } catch (error) {
        problems.add(reasonOf(error));
        if (!reasonOf(error).includes(query.key)) break;
      }
    }
    return [...problems].map((problem) => ({ problem }));
  }

  return {
    name,
    timeout,
    auth: auth && sqlLogin(name, database, auth),
    directory: liveSearch(settings, database),
    identity: settings.servesLookups ? lookups(settings, database, list) : undefined,
    profile: profileFrom({
      displayName: profileCall(queries.displayName, ([row]) => ({
        displayName: row?.[0] ?? undefined,
        avatarUrl: row?.[1] ?? undefined,
      })),
      threepids: profileCall(queries.addresses, (rows) => ({
        threepids: rows.flatMap(([medium, address]) => (medium && address ? { medium, address } : [])),
      })),
      roles: profileCall(queries.roles, (rows) => ({ roles: rows.flatMap(([role]) => role ?? []) })),
    }),
    users: list && settings.isIndexed ? { list } : undefined,
    check,
    close: async () => database.close(),
  };
}

export const storeSetting = (origin: Origin): Setting<Store> =>
  refine(sqlSettings(origin, { kind: 'sql' }), createStore);
