import { isSupportedCountry, parsePhoneNumberFromString, type PhoneNumber } from 'libphonenumber-js/min';
import { caseFold } from 'unicode-case-folding';
import type { Threepid } from '../contracts/people.js';

const MAX_ADDRESS_LENGTH = 500;
const MSISDN = /^[1-9]\d*$/;
const EMAIL = /^[^@]+@[^@\s]+$/;

export const isCountry = (code: string): boolean => isSupportedCountry(code);

export const foldCase = (text: string): string => (/^[ -~]*$/.test(text) ? text.toLowerCase() : caseFold(text));

/** Reads a phone number as people write it. */
export function parsePhone(written: string, defaultCountry?: string): PhoneNumber | undefined {
  const text = written
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/^tel:/i, '')
    .replace(/^\(\+/, '+(');
  if (defaultCountry !== undefined && isSupportedCountry(defaultCountry)) {
    return parsePhoneNumberFromString(text, { defaultCountry, extract: false });
  }
  // With no country to say how one dials abroad, 00 is what most of the world uses.
  return parsePhoneNumberFromString(text.replace(/^00/, '+'), { extract: false });
}

function canonicalAddress(medium: string, address: string, defaultCountry?: string): string | undefined {
  if (medium === 'email') return EMAIL.test(address) ? foldCase(address) : undefined;
  if (medium !== 'msisdn' || MSISDN.test(address)) return address;
  return parsePhone(address, defaultCountry)?.number.slice(1);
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
