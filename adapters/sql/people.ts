import type { CallContext } from '../../lib/contracts/call.js';
import { UnavailableError } from '../../lib/contracts/errors.js';
import type { Mapping, StoreUser } from '../../lib/contracts/people.js';
import { StringTable } from '../../lib/runtime/string-table.js';
import { checkListing } from '../wire/outcomes.js';
import { contentOf, Tally } from '../wire/tally.js';
import type { Accounts } from './accounts.js';
import type { Database } from './database.js';
import { type Draft, idIn, rowReader } from './rows.js';
import type { Row } from './session.js';
import type { Query } from './settings.js';

/** The rows that have one ID. */
interface Run {
  readonly person: Draft;
  readonly rows: Row[];
  readonly add: ReturnType<typeof rowReader>;
}

/** The rows of a run by the name that they give, if they give more than one. */
function byName({ person: { id }, rows, add }: Run): Draft[] {
  if (rows.length === 1) return [];
  const named = new Map<string, Draft>();
  for (const row of rows) {
    const alone: Draft = { id };
    add(alone, row);
    const earlier = named.get(alone.displayName ?? '');
    if (earlier) add(earlier, row);
    else if (alone.displayName) named.set(alone.displayName, alone);
  }
  return named.size > 1 ? [...named.values()] : [];
}

/** Whether several names are those of several people. Unless the login knows, they are if each has other addresses. */
async function areSeveralPeople(names: readonly Draft[], accounts: Accounts, context: CallContext): Promise<boolean> {
  const count = await accounts.count(names[0]?.id ?? '', context);
  if (count) return count === 'several';
  return new Set(names.map(({ id, threepids }) => contentOf({ id, threepids }))).size > 1;
}

async function* runsOf(database: Database, query: Query, tally: Tally, signal: AbortSignal): AsyncGenerator<Run[]> {
  let run: Run | undefined;
  for await (const { columns, rows } of database.list(query, signal)) {
    const [uid, add] = [columns.indexOf('uid'), rowReader(columns)];
    const ended: Run[] = [];
    for (const row of rows) {
      const id = idIn(query, row[uid]);
      if (id === undefined) {
        tally.skip();
        continue;
      }
      if (id !== run?.person.id) {
        if (run) ended.push(run);
        run = { person: { id }, rows: [], add };
      }
      run.rows.push(row);
      add(run.person, row);
    }
    yield ended;
  }
  if (run) yield [run];
}

export interface Listed {
  readonly store: string;
  readonly database: Database;
  readonly accounts: Accounts;
  readonly query: Query;
  /** As the store's `verbatimIds`. */
  readonly verbatim: boolean;
}

/** The people of `list.query`, in which a join may give a person several rows. */
export async function* listPeople(
  { store, database, accounts, query, verbatim }: Listed,
  context: CallContext,
): AsyncGenerator<StoreUser> {
  const seen = new StringTable();
  const tally = new Tally(store, context, verbatim);
  for await (const runs of runsOf(database, query, tally, context.signal)) {
    for (const run of runs) {
      const { person } = run;
      const { id, displayName } = person;
      const known = seen.size;
      const isApart = seen.add(id) < known;
      const isAdmitted = tally.admit(person, `${id}\0${displayName ?? ''}`);
      // The index would keep the first part of such a person, and lose the rest.
      if (isApart && (isAdmitted || displayName === undefined))
        throw new UnavailableError(store, `${query.key} gives one person's rows apart. Add ORDER BY uid.`);
      if (!isAdmitted) continue;

      const names = byName(run);
      if (names.length === 0) yield person;
      else if (await areSeveralPeople(names, accounts, context)) tally.ambiguous(id, names.length);
      else {
        const otherNames = names.flatMap((name) => (name.displayName === displayName ? [] : (name.displayName ?? [])));
        yield { ...person, keywords: [...otherNames, ...(person.keywords ?? [])] };
      }
    }
  }
  tally.finish();
}

/** The addresses of `lookup.query`. */
export async function* listMappings(
  store: string,
  database: Database,
  query: Query,
  context: CallContext,
): AsyncGenerator<Mapping> {
  let [good, skipped] = [0, 0];
  for await (const { columns, rows } of database.list(query, context.signal)) {
    const places = ['mxid', 'medium', 'address'].map((name) => columns.indexOf(name));
    for (const row of rows) {
      const [cell, medium, address] = places.map((place) => row[place]);
      const id = idIn(query, cell);
      if (id === undefined) skipped++;
      else good++;
      if (id !== undefined && medium && address) yield { id, threepid: { medium, address } };
    }
  }
  checkListing(store, good, skipped, context);
}
