/** From what somebody types to the claims about them, through the kit's public services. */
import { UnavailableError } from '../../lib/contracts/errors.js';
import type { Threepid } from '../../lib/contracts/people.js';
import type { AuthenticatedUser, Kit } from '../../lib/index.js';
import { orOutage } from '../../lib/links/link.js';
import { parseUserId } from '../../lib/matrix/user-id.js';

export type Services = Pick<Kit, 'auth' | 'identity' | 'profile'>;

/** Whom a name means, as `kit.auth` takes it. For an address, `userId` is its owner. */
export interface Named {
  readonly who: { readonly user: string } | { readonly threepid: Threepid };
  readonly userId?: string;
}

/** A Matrix client has a field for each kind of name, and this page has one for all. `byRule` is the medium that `auth.rewrite` gives. */
export async function whoIsMeant(
  typed: string,
  byRule: string | undefined,
  { identity }: Services,
  signal: AbortSignal,
): Promise<Named> {
  const byForm = /^[^@]+@/.test(typed) ? 'email' : /^[+(\d][\d\s().\p{Pd}/+]{6,}$/u.test(typed) ? 'msisdn' : undefined;
  const threepids = [...new Set([byRule, byForm])].flatMap((medium) =>
    medium === undefined ? [] : { medium, address: typed },
  );
  const found = threepids.length > 0 ? await orOutage(identity.lookup(threepids, { signal })) : [];
  // Digits alone may well be a user name, which needs no lookup.
  if (found instanceof UnavailableError && !/^\d+$/.test(typed)) throw found;
  const [match] = found instanceof UnavailableError ? [] : found;
  return match ? { who: { threepid: match.threepid }, userId: match.userId } : { who: { user: typed } };
}

/** Synapse trims a claim, so `admin ` would enter the account of `admin`. */
export const survivesTrimming = ({ userId }: AuthenticatedUser): boolean =>
  !/^[\s\p{Cc}]|[\s\p{Cc}]$/u.test(parseUserId(userId)?.username ?? '');

const emailIn = (threepids: readonly Threepid[] = []): Threepid | undefined =>
  threepids.find(({ medium }) => medium === 'email');

/** A store's answer to a login may hold less than its profile. What cannot be had just now is left out, and stops no login. */
export async function claimsOf(
  user: AuthenticatedUser,
  scopes: readonly string[],
  { profile: profiles, identity }: Services,
  signal: AbortSignal,
): Promise<Record<string, unknown> & { readonly sub: string }> {
  const { localpart = '', username } = parseUserId(user.userId) ?? {};
  const lacks =
    scopes.includes('groups') || user.displayName === undefined || (scopes.includes('email') && !user.threepids);
  const asked = lacks ? await orOutage(profiles.get(user.userId, { signal })) : undefined;
  const profile = asked instanceof UnavailableError ? undefined : asked;

  // A client gives the account this address, so one from a profile must be theirs alone, as one from a login is.
  const listed = user.threepids ? undefined : emailIn(profile?.threepids);
  const owners = listed ? await orOutage(identity.lookup([listed], { signal })) : [];
  const isTheirs = !(owners instanceof UnavailableError) && owners[0]?.userId === user.userId;
  const knowsRoles = !(asked instanceof UnavailableError) && !profile?.incomplete;
  return {
    sub: localpart,
    preferred_username: localpart,
    username,
    name: user.displayName ?? profile?.displayName,
    email: (isTheirs ? listed : emailIn(user.threepids))?.address,
    groups: knowsRoles ? [...new Set([...(user.roles ?? []), ...(profile?.roles ?? [])])] : undefined,
  };
}
