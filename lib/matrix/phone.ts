import { createRequire } from 'node:module';
import type * as Phones from 'libphonenumber-js/min';

let loaded: typeof Phones | undefined;

/** Its hundred files would be a seventh of the time to start, so it waits for the first phone number. */
const phones = (): typeof Phones =>
  (loaded ??= createRequire(import.meta.url)('libphonenumber-js/min') as typeof Phones);

const MSISDN = /^[1-9]\d*$/;
const PLAINLY_INTERNATIONAL = /^\+[1-9][\d ().-]{5,24}\d$/;
const MAX_DIGITS = 15;
const MIN_DIGITS = 7;

/** For a listing, which is sure to need it: this way it loads without stalling the event loop. */
export async function loadPhones(): Promise<void> {
  loaded ??= await import('libphonenumber-js/min');
}

/** The library has these, though its types leave them out. A test holds them to what its parser does. */
interface NumberingPlans {
  hasCallingCode(code: string): boolean;
  selectNumberingPlan(code: string): void;
  nationalPrefixForParsing(): string | undefined;
}

export const isCountry = (code: string): boolean =>
  Object.hasOwn(
    (createRequire(import.meta.url)('libphonenumber-js/min/metadata') as Phones.MetadataJson).countries,
    code,
  );

/** Reads a phone number as people write it. One with an extension is none: without that, it is the switchboard's. */
export function parsePhone(written: string, defaultCountry?: string): Phones.PhoneNumber | undefined {
  const { isSupportedCountry, parsePhoneNumberFromString } = phones();
  const text = written
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/^tel:/i, '')
    .replace(/^\(\+/, '+(');
  const phone =
    defaultCountry !== undefined && isSupportedCountry(defaultCountry)
      ? parsePhoneNumberFromString(text, { defaultCountry, extract: false })
      : // With no country to say how one dials abroad, 00 is what most of the world uses.
        parsePhoneNumberFromString(text.replace(/^00/, '+'), { extract: false });
  return phone?.ext === undefined ? phone : undefined;
}

/** Whether these digits are a country code and a number with no trunk prefix, which the parser would leave as they are. */
function needsNoParsing(digits: string): boolean {
  if (digits.length < MIN_DIGITS || digits.length > MAX_DIGITS) return false;
  const plans = new (phones().Metadata)() as unknown as NumberingPlans;
  const code = [1, 2, 3].map((length) => digits.slice(0, length)).find((start) => plans.hasCallingCode(start));
  if (code === undefined) return false;
  plans.selectNumberingPlan(code);
  const trunkPrefix = plans.nationalPrefixForParsing();
  return !trunkPrefix || !new RegExp(`^(?:${trunkPrefix})`).test(digits.slice(code.length));
}

/** The number as Matrix writes it. Digits alone that do not start with 0 are taken to be that already. */
export function toMsisdn(written: string, defaultCountry?: string): string | undefined {
  if (MSISDN.test(written)) return written;
  // Parsing would take longer than all the rest of indexing a person.
  const digits = PLAINLY_INTERNATIONAL.test(written) ? written.replace(/\D/g, '') : '';
  return needsNoParsing(digits) ? digits : parsePhone(written, defaultCountry)?.number.slice(1);
}

let detailed: typeof Phones | undefined;

/** By the full numbering plans, since the small ones know little more than how long a number is. */
function isAssignable(msisdn: string): boolean {
  detailed ??= createRequire(import.meta.url)('libphonenumber-js/max') as typeof Phones;
  return detailed.isValidPhoneNumber(`+${msisdn}`);
}

/** Stored digits that are a valid number only at home are a national one: in the US, 2025550199 is not in Egypt (+20). */
export function storedMsisdn(written: string, defaultCountry?: string): string | undefined {
  if (defaultCountry === undefined || !MSISDN.test(written)) return toMsisdn(written, defaultCountry);
  if (isAssignable(written)) return written;
  const national = parsePhone(written, defaultCountry)?.number.slice(1);
  return national !== undefined && isAssignable(national) ? national : written;
}
