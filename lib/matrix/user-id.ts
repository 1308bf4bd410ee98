import type { Realm } from '../contracts/call.js';
import type { MatrixUser } from '../contracts/people.js';

const MAX_ID_LENGTH = 255;
const SERVER_NAME = /^(?:\[[0-9A-Fa-f:.]{2,45}\]|[0-9A-Za-z.-]{1,255})(?::\d{1,5})?$/;
const LOCALPART = /^[a-z0-9._=/+-]+$/;
// Old accounts may hold any printable ASCII. Anything beyond that must not be handed to clients.
const HISTORICAL_LOCALPART = /^[!-9;-~]+$/;
const NEEDS_ESCAPE = /[^a-z0-9._/+-]+/g;
// Whatever Python reads as a whole number.
const NUMBER = /^[+-]?\d+(?:_\d+)*$/;

export const isServerName = (name: string): boolean => SERVER_NAME.test(name);

/** Unicode's lower-casing would let the Kelvin sign stand for `k`. */
export const lowerAscii = (text: string): string => text.replace(/[A-Z]+/g, (run) => run.toLowerCase());

export const domainOf = (userId: string): string => userId.slice(userId.indexOf(':') + 1);

/** Whom Synapse keeps a localpart for, if it will not register it for a person. */
export const reservedFor = (localpart: string): 'guests' | 'bridges' | undefined =>
  localpart.startsWith('_') ? 'bridges' : NUMBER.test(localpart) ? 'guests' : undefined;

const escaped = (text: string): string => Buffer.from(text).toString('hex').replace(/../g, '=$&');

/** The mapping that the Matrix specification suggests for names from other character sets. No two names get one localpart. */
export function toLocalpart(username: string, { escapeReservedNames }: Partial<Realm> = {}): string {
  const localpart = lowerAscii(username).replace(NEEDS_ESCAPE, escaped);
  return escapeReservedNames && reservedFor(localpart) ? escaped(localpart.charAt(0)) + localpart.slice(1) : localpart;
}

function toUsername(localpart: string): string {
  if (!localpart.includes('=')) return localpart;
  return localpart.replace(/(?:=[0-9a-f]{2})+/g, (run) => Buffer.from(run.replaceAll('=', ''), 'hex').toString());
}

function split(id: string): { localpart: string; domain: string } | undefined {
  const colon = id.indexOf(':');
  return id.startsWith('@') && colon > 1 ? { localpart: id.slice(1, colon), domain: id.slice(colon + 1) } : undefined;
}

/** Takes a well-formed ID apart, changing nothing. */
export function parseUserId(userId: string): MatrixUser | undefined {
  const parts = userId.length <= MAX_ID_LENGTH ? split(userId) : undefined;
  if (!parts || !HISTORICAL_LOCALPART.test(parts.localpart) || !isServerName(parts.domain)) return undefined;
  return { userId, localpart: parts.localpart, domain: parts.domain, username: toUsername(parts.localpart) };
}

/** The user whom a store means by `id`, which is a Matrix ID if it starts with `@` and else a user name. */
export function userFromStore(id: string, realm: Realm): MatrixUser | undefined {
  const { domain } = realm;
  // Lone surrogates all encode to the same bytes, which would give two names one ID.
  if (id.length > MAX_ID_LENGTH || !id.isWellFormed()) return undefined;
  if (!id.startsWith('@')) return parseUserId(`@${toLocalpart(id, realm)}:${domain}`);
  const parts = split(id);
  return parseUserId(parts?.domain === domain ? `@${lowerAscii(parts.localpart)}:${domain}` : id);
}

/** The local user whom somebody means by typing a name or an ID, if it is one that a store may be asked about. */
export function userFromInput(typed: string, realm: Realm): MatrixUser | undefined {
  const { domain } = realm;
  if (typed.length > MAX_ID_LENGTH || !typed.isWellFormed()) return undefined;
  const parts = typed.startsWith('@') ? split(typed) : { localpart: typed, domain };
  if (parts?.domain !== domain) return undefined;

  const name = lowerAscii(parts.localpart);
  const isEscaped = name.includes('=') && LOCALPART.test(name);
  const user = parseUserId(`@${isEscaped ? name : toLocalpart(name, realm)}:${domain}`);
  // `=4bim` unescapes to `Kim`, who would get a second account. And a store that echoes the name `@admin:example.org`
  // would seem to speak of the admin.
  return user && toLocalpart(user.username, realm) === user.localpart && !user.username.startsWith('@')
    ? user
    : undefined;
}
