import type { Realm } from '../../lib/contracts/call.js';
import type { Threepid } from '../../lib/contracts/people.js';
import { toMsisdn } from '../../lib/matrix/phone.js';

/** A backend gives its matches in no useful order, so the ranking gets more than it will keep. */
export const MIN_ROWS = 200;

/**
 * The address that a search term may be: an e-mail address typed at least up to its `@`, or a whole phone number. No
 * shorter part counts, or anyone could spell out a colleague's.
 */
export function addressIn(term: string, realm: Realm | undefined): Threepid | undefined {
  if (/^[^\s@]+@\S*$/.test(term)) return { medium: 'email', address: term };
  const address = /^(?:tel:)?[\d\s+()./-]{6,}$/i.test(term) ? toMsisdn(term, realm?.defaultCountry) : undefined;
  return address === undefined ? undefined : { medium: 'msisdn', address };
}
