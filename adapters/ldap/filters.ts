/** Filters are built as objects, in which a value is never syntax. Only the administrator's own are parsed. */
import type { Filter } from 'ldapts';
import { ldapts } from './library.js';

/** ldapts takes each `\xx` for a character, where it is a byte of UTF-8. */
const withLettersDecoded = (written: string): string =>
  written.replace(/(?:\\[89a-f][0-9a-f])+/gi, (run) => Buffer.from(run.replaceAll('\\', ''), 'hex').toString());

/** `undefined` if it is no filter. As in ma1sd, there may be white space between its parts. */
export function parseFilter(written: string): Filter | undefined {
  const tidy = withLettersDecoded(written.trim())
    .replace(/\(\s+/g, '(')
    .replace(/(\)|\([&|!])\s+/g, '$1');
  // The parser lets a missing bracket at the end pass.
  if (tidy.split('(').length !== tidy.split(')').length) return undefined;
  try {
    return ldapts().FilterParser.parseString(tidy);
  } catch {
    return undefined;
  }
}

/** A filter with a token in it, for one address. */
export const filledIn = (template: string, token: string, address: string): Filter | undefined =>
  parseFilter(template.replaceAll(token, () => ldapts().Filter.escape(address)));

/** The same, for whoever has any address. */
export const filledWithAny = (template: string, token: string): Filter | undefined =>
  parseFilter(template.replaceAll(token, '*').replace(/\*+/g, '*'));

export const allOf = (...filters: (Filter | undefined)[]): Filter =>
  new (ldapts().AndFilter)({ filters: filters.filter((filter) => filter !== undefined) });

export const anyOf = (filters: Filter[]): Filter => new (ldapts().OrFilter)({ filters });

export const has = (attribute: string): Filter => new (ldapts().PresenceFilter)({ attribute });

export const equals = (attribute: string, value: string): Filter => new (ldapts().EqualityFilter)({ attribute, value });

export const startsWith = (attribute: string, initial: string): Filter =>
  new (ldapts().SubstringFilter)({ attribute, initial });

/** The pieces in this order, with anything around and between them. */
export const contains = (attribute: string, ...pieces: string[]): Filter =>
  new (ldapts().SubstringFilter)({ attribute, any: pieces });
