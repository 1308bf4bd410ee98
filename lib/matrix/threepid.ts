import { caseFold } from 'unicode-case-folding';
import type { Threepid } from '../contracts/people.js';
import { toMsisdn } from './phone.js';

const MAX_ADDRESS_LENGTH = 500;

const EMAIL = /^[^@]+@[^@\s]+$/;

export const foldCase = (text: string): string => (/^[ -~]*$/.test(text) ? text.toLowerCase() : caseFold(text));

function canonicalAddress(medium: string, address: string, defaultCountry?: string): string | undefined {
  if (medium === 'email') return EMAIL.test(address) ? foldCase(address) : undefined;
  return medium === 'msisdn' ? toMsisdn(address, defaultCountry) : address;
}

/** The one spelling under which addresses are compared, or `undefined` if this is no address in its medium. */
export function canonicalThreepid(threepid: Threepid, defaultCountry?: string): Threepid | undefined {
  const medium = threepid.medium.trim().toLowerCase();
  const written = threepid.address.trim();
  if (medium === '' || written === '' || written.length > MAX_ADDRESS_LENGTH) return undefined;
  const address = canonicalAddress(medium, written, defaultCountry);
  return address === undefined ? undefined : { medium, address };
}

/** A map key that is equal for equal 3PIDs, and for no others. */
export const threepidKey = ({ medium, address }: Threepid): string => `${medium.length}:${medium}${address}`;
