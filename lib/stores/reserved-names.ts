import type { Realm } from '../contracts/call.js';
import { parseUserId, reservedFor } from '../matrix/user-id.js';

/** Why Synapse will create no account with this ID, and the mend; or `undefined` if it will. */
export function refusalOf(userId: string, realm: Realm): { why: string; mend: string } | undefined {
  const user = parseUserId(userId);
  const holders = user?.domain === realm.domain ? reservedFor(user.localpart) : undefined;
  if (!holders) return undefined;
  const mend = realm.escapeReservedNames
    ? 'The store gives that as a whole Matrix ID, so change it there.'
    : 'Set matrix.escapeReservedNames: true, which gives them IDs that nobody else can have.';
  return holders === 'guests'
    ? { why: 'Synapse registers no name that is a number', mend }
    : { why: 'Synapse registers no name that starts with _, unless it has allow_underscore_prefixed_localpart', mend };
}
