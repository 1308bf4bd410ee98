import type { Realm } from '../contracts/call.js';
import type { Logger } from '../contracts/logger.js';
import type { MatrixUser, Person, Profile, StoreUser, Threepid } from '../contracts/people.js';
import { isThreepid, storedThreepid, threepidKey } from '../matrix/threepid.js';
import { parseUserId, userFromStore } from '../matrix/user-id.js';
import { compact } from '../runtime/compact.js';

// Synapse refuses a longer display name.
const MAX_NAME_LENGTH = 256;
const MXC_URL = /^mxc:\/\/[0-9A-Za-z.:[\]-]{1,261}\/[\w-]{1,255}$/;

/** A store may be plain JavaScript that hands on a database row, so nothing about a value is taken on trust. */
type Unchecked<T> = { readonly [K in keyof T]?: unknown };

function cleanName(name: unknown): string | undefined {
  if (typeof name !== 'string') return undefined;
  const cut =
    name.length > MAX_NAME_LENGTH
      ? Array.from(name.slice(0, 2 * MAX_NAME_LENGTH))
          .slice(0, MAX_NAME_LENGTH)
          .join('')
      : name;
  return cut.toWellFormed().trim() || undefined;
}

function cleanWords(words: unknown): string[] | undefined {
  if (!Array.isArray(words)) return undefined;
  return [...new Set(words.filter((word): word is string => typeof word === 'string' && word !== ''))];
}

/** An address that a store gave, in canonical form. */
export function cleanThreepid(threepid: unknown, realm: Realm): Threepid | undefined {
  return isThreepid(threepid) ? storedThreepid(threepid, realm.defaultCountry) : undefined;
}

const distinct = (threepids: Threepid[]): Threepid[] =>
  new Set(threepids.map(({ address }) => address)).size === threepids.length
    ? threepids
    : [...new Map(threepids.map((threepid) => [threepidKey(threepid), threepid])).values()];

/** A store's profile in canonical form, without the values that cannot be used. */
export function cleanProfile({ displayName, avatarUrl, threepids, roles }: Unchecked<Profile>, realm: Realm): Profile {
  return compact({
    displayName: cleanName(displayName),
    avatarUrl: typeof avatarUrl === 'string' && MXC_URL.test(avatarUrl) ? avatarUrl : undefined,
    threepids: Array.isArray(threepids)
      ? distinct(
          threepids.map((threepid) => cleanThreepid(threepid, realm)).filter((threepid) => threepid !== undefined),
        )
      : undefined,
    roles: cleanWords(roles),
  });
}

/** `verbatim` is for the homeserver's own IDs. */
export function resolveId(id: unknown, realm: Realm, verbatim = false): MatrixUser | undefined {
  if (verbatim && typeof id === 'string' && id.startsWith('@')) return parseUserId(id);
  return typeof id === 'string' || Number.isSafeInteger(id) ? userFromStore(String(id), realm) : undefined;
}

/** A row in canonical form, or `undefined` if it has no usable ID. */
export function toPerson(row: unknown, source: string, realm: Realm, verbatim = false): Person | undefined {
  const given = (row ?? {}) as Unchecked<StoreUser>;
  const user = resolveId(given.id, realm, verbatim);
  if (!user) return undefined;
  const keywords = cleanWords(given.keywords);
  return { userId: user.userId, source, ...cleanProfile(given, realm), ...(keywords && { keywords }) };
}

export function reportSkipped(logger: Logger, store: string, skipped: number, why: string): void {
  if (skipped > 0) logger.warn({ store, skipped }, `${store}: skipped ${skipped} bad row(s): ${why}`);
}

/** The first name and the first avatar. */
export const appearanceOf = (profiles: readonly Profile[]): Pick<Profile, 'displayName' | 'avatarUrl'> => ({
  displayName: profiles.find(({ displayName }) => displayName)?.displayName,
  avatarUrl: profiles.find(({ avatarUrl }) => avatarUrl)?.avatarUrl,
});

/** The first value for each field, and the union of 3PIDs and roles. */
export function mergeProfiles(profiles: readonly Profile[]): Profile {
  const withThreepids = profiles.filter(({ threepids }) => threepids);
  const withRoles = profiles.filter(({ roles }) => roles);
  return compact({
    ...appearanceOf(profiles),
    threepids: withThreepids[0] && distinct(withThreepids.flatMap(({ threepids = [] }) => threepids)),
    roles: withRoles[0] && [...new Set(withRoles.flatMap(({ roles = [] }) => roles))],
  });
}
