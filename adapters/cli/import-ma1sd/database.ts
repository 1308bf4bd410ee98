import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { KitError } from '../../../lib/contracts/errors.js';
import type { OldInvite, OldState } from '../../../lib/identity/import.js';
import { section } from '../../../lib/settings/section.js';
import { decodeOptions } from '../../../lib/settings/setting.js';
import type { Address } from '../../sql/address.js';
import { describeOutage, openSession, withoutPassword } from '../../sql/connector.js';
import { QueryError } from '../../sql/session.js';
import { decodeJson } from '../../wire/json.js';
import { ifValid } from '../../wire/lenient.js';
import { Pool, poolFields } from '../../wire/pool.js';

type Row = (column: string) => string;

const NAME = 'storage.provider';
const Properties = t.type({
  room_name: ifValid(t.string),
  sender_display_name: ifValid(t.string),
  p_key_public: ifValid(t.string),
});

/** `undefined` if there is no such table. The connection can only read. */
async function readTable(location: Address | string, table: string): Promise<Row[] | undefined> {
  const dialect = typeof location === 'string' ? 'sqlite' : 'postgresql';
  const settings = { ...decodeOptions(NAME, section(poolFields), {}), name: NAME, dialect } as const;
  const { signal } = new AbortController();
  const pool: Pool<Awaited<ReturnType<typeof openSession>>['session']> = new Pool(NAME, settings, async (made) => {
    const opened = await openSession(location, settings, (session) => {
      made(session);
      return pool.within(session, signal, () => session.ready());
    });
    return opened.session;
  });
  try {
    const session = await pool.open(signal);
    const nextPage = await pool.within(session, signal, () => session.list(`SELECT * FROM "${table}"`));
    const rows: Row[] = [];
    for (let page; (page = await pool.within(session, signal, nextPage)).rows.length > 0;) {
      const columns = page.columns.map((column) => column.toLowerCase());
      for (const row of page.rows) rows.push((column) => row[columns.indexOf(column.toLowerCase())] ?? '');
    }
    return rows;
  } catch (error) {
    const said = withoutPassword(error, location);
    if (error instanceof QueryError && /no such table|does not exist/.test(said)) return undefined;
    const outage = describeOutage(error, location, NAME).replace(`${NAME}.connection`, NAME);
    throw new KitError(
      'import',
      error instanceof QueryError ? `ma1sd's table ${table} cannot be read: ${said}` : outage,
    );
  } finally {
    pool.close();
  }
}

function inviteOf(row: Row): OldInvite {
  const decoded = decodeJson(Properties, Buffer.from(row('properties')));
  const properties = E.isRight(decoded) ? decoded.right : undefined;
  return {
    token: row('token'),
    medium: row('medium'),
    address: row('address'),
    roomId: row('roomId'),
    sender: row('sender'),
    roomName: properties?.room_name ?? '',
    senderName: properties?.sender_display_name ?? '',
    publicKey: properties?.p_key_public,
  };
}

/** mxisd had neither terms nor tokens. */
export async function readDatabase(location: Address | string): Promise<Omit<OldState, 'keys'>> {
  const invites = await readTable(location, 'invite_3pid');
  if (!invites)
    throw new KitError('import', `The database has no table invite_3pid, so it is not ma1sd's. Check ${NAME}.`);
  const [terms = [], tokens = []] = [await readTable(location, 'accepted'), await readTable(location, 'account')];
  return {
    invites: invites.map(inviteOf),
    terms: terms.map((row) => ({ userId: row('userId'), url: row('url') })),
    tokens: tokens.map((row) => ({ userId: row('userId'), token: row('token') })),
  };
}
