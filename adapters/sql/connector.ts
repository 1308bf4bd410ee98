import { UnavailableError } from '../../lib/contracts/errors.js';
import type { Finding } from '../../lib/contracts/store.js';
import { messageOf } from '../../lib/runtime/message.js';
import { redact } from '../../lib/runtime/redact.js';
import { describeNetworkError } from '../wire/network-error.js';
import type { PoolSettings } from '../wire/pool.js';
import type { Address } from './address.js';
import { describeEndpoint, isSocket } from './endpoints.js';
import { AccessError, NoTlsError, QueryError, type Session } from './session.js';
import type { Dialect } from './tokens.js';

type Location = Address | string;

interface Settings extends PoolSettings {
  readonly name: string;
  readonly dialect: Dialect;
}

/** Waits until a new session is ready. */
type Prepare = (session: Session) => Promise<void>;

const SOCKET_ERRORS = new Map([
  ['ENOENT', 'there is no such socket (ENOENT). Is the server running?'],
  ['EACCES', 'the kit may not open this socket (EACCES)'],
]);

export const withoutPassword = (error: unknown, location: Location): string =>
  redact(messageOf(error), typeof location === 'string' ? undefined : location.password);

/** Why a server or a file cannot be used, and the key to mend. */
export function describeOutage(error: unknown, location: Location, name: string): string {
  const isFile = typeof location === 'string';
  const { code } = error as NodeJS.ErrnoException;
  let why = error instanceof UnavailableError ? error.reason : withoutPassword(error, location);
  if (code !== undefined && !(error instanceof AccessError || error instanceof UnavailableError))
    why = (!isFile && isSocket(location) && SOCKET_ERRORS.get(code)) || describeNetworkError(code, `${name}.tls`);
  const what = `${error instanceof AccessError ? 'the user, password and database in ' : ''}${name}.connection`;
  const place = isFile ? location : describeEndpoint(location);
  return `${place} cannot be used: ${why.replace(/(?<![.?])$/, '.')} Check ${what}.`;
}

async function openAt(location: Location, settings: Settings, prepare: Prepare): Promise<Session> {
  let session: Session;
  if (typeof location === 'string') session = new (await import('./sqlite.js')).SqliteSession(location, settings);
  else if (settings.dialect === 'mysql') session = new (await import('./mysql.js')).MysqlSession(location, settings);
  else session = new (await import('./postgresql.js')).PostgresqlSession(location, settings);
  try {
    await prepare(session);
    return session;
  } catch (error) {
    if (error instanceof NoTlsError && typeof location === 'object' && location.security === 'prefer')
      return openAt({ ...location, security: 'none' }, settings, prepare);
    throw error instanceof QueryError ? new AccessError(error.message) : error;
  }
}

/** A session at the first place that can be used, with a warning for each one before it. */
export async function openSession(
  location: Location,
  settings: Settings,
  prepare: Prepare,
): Promise<{ session: Session; skipped: Finding[] }> {
  if (typeof location === 'string' || location.fallbacks.length === 0)
    return { session: await openAt(location, settings, prepare), skipped: [] };
  const outages: string[] = [];
  for (const { host, port } of [location, ...location.fallbacks]) {
    const address = { ...location, host, port };
    try {
      const session = await openAt(address, settings, prepare);
      const instead = `${describeEndpoint(address)} is used instead.`;
      return { session, skipped: outages.map((outage) => ({ problem: `${outage} ${instead}`, warning: true })) };
    } catch (error) {
      outages.push(describeOutage(error, address, settings.name));
    }
  }
  throw new UnavailableError(settings.name, outages.join(' '));
}
