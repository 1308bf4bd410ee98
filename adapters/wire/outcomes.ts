/** From a decoded reply to what the contracts want, logging what has to be left out. */
import type { CallContext } from '../../lib/contracts/call.js';
import { UnavailableError } from '../../lib/contracts/errors.js';
import type { Account, MatrixUser } from '../../lib/contracts/people.js';
import { reportSkipped } from '../../lib/stores/person.js';
import type { Rows } from './lenient.js';
import type { Verdict } from './messages.js';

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

/** A listing in which nothing can be read is a fault, and must not pass for one that is empty. */
export function checkListing(store: string, good: number, skipped: number, { logger }: CallContext): void {
  if (good === 0 && skipped > 0)
    throw new UnavailableError(store, `none of the ${skipped} rows of the listing could be read`);
  reportSkipped(logger, store, skipped, 'not a row of the listing, or without an ID');
}
