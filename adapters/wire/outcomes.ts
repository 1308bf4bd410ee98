/** From a decoded reply to what the contracts want, logging what has to be left out. */
import type { CallContext } from '../../lib/contracts/call.js';
import type { Account, MatrixUser, StoreUser } from '../../lib/contracts/people.js';
import { LeftOut } from '../../lib/stores/left-out.js';
import { reportSkipped } from '../../lib/stores/person.js';
import type { Rows } from './lenient.js';
import type { Verdict } from './messages.js';
import { Tally, userIdOf } from './tally.js';

export function admitted(
  store: string,
  user: MatrixUser,
  { account }: Verdict,
  { logger }: CallContext,
): Account | undefined {
  const rule = 'the id in the reply must be a "localpart" that does not start with @, or an "mxid" that does';
  if (!account) logger.warn({ store }, `${store}: login of ${user.userId} refused: ${rule}`);
  return account;
}

export function keptRows<A>(store: string, reply: Rows<A> | undefined, { logger }: CallContext): A[] {
  reportSkipped(logger, store, reply?.skipped ?? 0, 'the ID or the address is missing or not valid');
  return reply?.rows ?? [];
}

/** For a listing whose rows need no judging. See `Tally`. */
export function checkListing(store: string, good: number, skipped: number, context: CallContext): void {
  const tally = new Tally(store, context);
  tally.count(good);
  tally.skip(skipped);
  tally.finish();
}

/** The rows of a search, less those that have one ID and are plainly not one person. */
export function unambiguous(store: string, users: readonly StoreUser[], context: CallContext): readonly StoreUser[] {
  const names = new Map<string, string>();
  const leftOut = new LeftOut();
  for (const { id, displayName } of users) {
    const userId = userIdOf(id, context);
    if (userId === undefined || !displayName) continue;
    if (!names.has(userId)) names.set(userId, displayName);
    else if (names.get(userId) !== displayName) leftOut.addAmbiguous(userId);
  }
  if (leftOut.ambiguous.size === 0) return users;
  leftOut.log(store, context.logger);
  return users.filter(({ id }) => !leftOut.ambiguous.has(userIdOf(id, context) ?? ''));
}
