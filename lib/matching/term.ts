import { parsePhone } from '../matrix/phone.js';
import { fold } from './folding.js';
import { addressKey } from './keys.js';
import { readPasted } from './pasted.js';
import { cut, type Group, groupsOf, normalise } from './words.js';

/** What somebody typed, read in each way that it could be meant. */
export interface Term {
  /** As typed; or the address or the ID alone, if it came in a link or with a name. This is what other sources are asked. */
  readonly raw: string;
  /** In that case, all that was typed and the name in it, normalised. */
  readonly pasted?: { readonly whole: string; readonly name: string };
  /** Normalised, without a leading `@`. */
  readonly text: string;
  readonly groups: readonly Group[];
  /** The addresses that it could be the whole of. */
  readonly addresses: readonly string[];
  /** The e-mail addresses that start with this have been typed at least up to their `@`. */
  readonly addressStart?: string;
  /** It has the shape of a whole e-mail address or phone number. */
  readonly isAddress: boolean;
  /** That phone number, as Matrix writes it. */
  readonly msisdn?: string;
  /** It is an ID or an address, where a near miss would invite the wrong person. */
  readonly isExact: boolean;
}

export const isExact = (text: string): boolean => /@|\S:/.test(text);

const PHONE = /^(?:tel:)?[+(\d][\d\s().\p{Pd}/+]{5,24}$/u;

function phoneNumbers(text: string, defaultCountry: string | undefined): { numbers: string[]; msisdn?: string } {
  if (!PHONE.test(text)) return { numbers: [] };
  const digits = text.replace(/\D/g, '');
  // Without a plus it may be a national number, or an international one as Matrix writes them.
  const readings = [parsePhone(text, defaultCountry), parsePhone(`+${digits.replace(/^00/, '')}`)];
  return {
    numbers: [digits, ...readings.flatMap((reading) => reading?.number.slice(1) ?? [])],
    msisdn: readings.find((reading) => reading?.isPossible())?.number.slice(1),
  };
}

export function readTerm(given: string, maxWords: number, defaultCountry?: string): Term {
  const pasted = readPasted(cut(given));
  const raw = pasted?.term ?? given;
  const typed = normalise(raw);
  const text = typed.replace(/^@ ?/, '');
  const isId = typed.startsWith('@');
  // An address is compared as it is stored, without the liberties that are taken with names.
  const written = isId || typed === '' ? [] : [typed, addressKey(cut(raw).trim())];
  const { numbers, msisdn } = phoneNumbers(isId || !/\p{Nd}/u.test(typed) ? '' : fold(typed), defaultCountry);
  return {
    raw,
    pasted: pasted && { whole: normalise(given), name: normalise(pasted.name) },
    text,
    groups: groupsOf(text, maxWords),
    addresses: [...written, ...numbers].filter((address, at, all) => all.indexOf(address) === at),
    addressStart: written.length === 0 || typed.includes(' ') ? undefined : typed.includes('@') ? typed : `${typed}@`,
    msisdn,
    isAddress: msisdn !== undefined || /^[^\s@]+@[^\s@]+\.[^\s@.]{2,}$/.test(typed),
    isExact: isExact(typed),
  };
}
