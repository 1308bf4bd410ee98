import { caseFold } from 'unicode-case-folding';
import type { Threepid } from '../contracts/people.js';
import { storedMsisdn, toMsisdn } from './phone.js';

const MAX_ADDRESS_LENGTH = 500;

// With a colon it is a URI or one of Exchange's other kinds, such as `SIP:kim@corp.example`. With the rest, a header or a list.
const EMAIL = /^(?:[^@\s:;,<>]+|"[^@"]+")@(?:[^@\s:;,<>()]+|\[[\w.:]+\])$/;
const MAIL_SCHEME = /^(?:smtp|mailto):/i;

export function isThreepid(value: unknown): value is Threepid {
  const { medium, address } = (value ?? {}) as Partial<Threepid>;
  return typeof medium === 'string' && typeof address === 'string';
}

export const foldCase = (text: string): string => (/^[ -~]*$/.test(text) ? text.toLowerCase() : caseFold(text));

function canonicalAddress(medium: string, address: string, defaultCountry?: string): string | undefined {
  if (medium === 'email') return EMAIL.test(address) ? foldCase(address) : undefined;
  return medium === 'msisdn' ? toMsisdn(address, defaultCountry) : address;
}

function inCanonicalForm(
  threepid: Threepid,
  read: (medium: string, written: string) => string | undefined,
): Threepid | undefined {
  const medium = threepid.medium.trim().toLowerCase();
  const written = threepid.address.trim();
  if (medium === '' || written === '' || written.length > MAX_ADDRESS_LENGTH) return undefined;
  const address = read(medium, written);
  return address === undefined ? undefined : { medium, address };
}

/** The one spelling under which addresses are compared, or `undefined` if this is no address in its medium. */
export const canonicalThreepid = (threepid: Threepid, defaultCountry?: string): Threepid | undefined =>
  inCanonicalForm(threepid, (medium, written) => canonicalAddress(medium, written, defaultCountry));

/** An address as a store wrote it, less any `smtp:` or `mailto:`. */
export const bareAddress = (address: string): string => address.trim().replace(MAIL_SCHEME, '');

/** The same for an address out of a store. Those who ask use Matrix's forms, but a store may have ways of its own. */
export function storedThreepid({ medium, address }: Threepid, defaultCountry?: string): Threepid | undefined {
  return inCanonicalForm({ medium, address }, (kind, written) =>
    kind === 'msisdn'
      ? storedMsisdn(written, defaultCountry)
      : canonicalAddress(kind, kind === 'email' ? bareAddress(written) : written),
  );
}

/** A map key that is equal for equal 3PIDs, and for no others. */
export const threepidKey = ({ medium, address }: Threepid): string => `${medium.length}:${medium}${address}`;
