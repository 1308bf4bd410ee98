/** Reads filters as ldapsearch does. ldapts's parser takes escaped bytes for letters, and knows no attribute options. */
import { isUtf8 } from 'node:buffer';
import type { Filter, Value } from './filters.js';

const JOINS = { '&': 'and', '|': 'or', '!': 'not' } as const;
const MAX_DEPTH = 1000;

// Besides RFC 4515's `\2a` there is RFC 1960's `\*`.
const ITEM = /(?:[^()\\]|\\[0-9a-f]{2}|\\[()*\\])*/iy;
const SIMPLE = /^([\w.;-]+)([<>~]?=)(.*)$/s;
const EXTENSIBLE = /^([\w.;-]*)(?=:)(:dn(?=:|$))?(?::(?!=)([^:]*))?(?::=(.*))?$/is;

function valueOf(written: string): Value {
  const parts = written.split(/\\([0-9a-f]{2}|.)/i);
  const bytes = Buffer.concat(
    parts.map((part, at) => Buffer.from(part, at % 2 === 1 && part.length === 2 ? 'hex' : 'utf8')),
  );
  return isUtf8(bytes) ? bytes.toString() : bytes;
}

function itemOf(written: string): Filter | undefined {
  const [, attribute = '', op, value] = SIMPLE.exec(written) ?? [];
  if (value === undefined) {
    const [whole, type = '', dn, rule = '', asserted = ''] = EXTENSIBLE.exec(written) ?? [];
    if (whole === undefined) return undefined;
    return { op: 'extensible', attribute: type, rule, inDn: dn !== undefined, value: valueOf(asserted) };
  }
  const pieces = op === '=' ? value.replace(/\\([*\\])/g, (_, sign: string) => escaped(sign)).split(/\*+/) : [value];
  if (pieces.length === 1) return { op: op as '=', attribute, value: valueOf(value) };
  if (pieces.join('') === '') return { op: 'present', attribute };
  return { op: 'substrings', attribute, pieces: pieces.map(valueOf) };
}

class Reader {
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  get isAtEnd(): boolean {
    return this.#at === this.#text.length;
  }

  /** The bracketed filters that come next, or `undefined` if one is malformed. */
  filters(depth = 0): Filter[] | undefined {
    const filters: Filter[] = [];
    while (this.#take('(')) {
      const filter = depth < MAX_DEPTH ? this.#inside(depth) : undefined;
      if (!filter || !this.#take(')')) return undefined;
      filters.push(filter);
    }
    return filters;
  }

  #inside(depth: number): Filter | undefined {
    for (const [sign, op] of Object.entries(JOINS)) {
      if (!this.#take(sign)) continue;
      const filters = this.filters(depth + 1);
      return filters && (op !== 'not' || filters.length === 1) ? { op, filters } : undefined;
    }
    ITEM.lastIndex = this.#at;
    const item = ITEM.exec(this.#text)?.[0] ?? '';
    this.#at += item.length;
    return itemOf(item);
  }

  /** Passes over a sign, if it comes next, and the white space after it. */
  #take(sign: string): boolean {
    if (this.#text[this.#at] !== sign) return false;
    do this.#at++;
    while (/\s/.test(this.#text.charAt(this.#at)));
    return true;
  }
}

/** `undefined` if it is no filter. As in ma1sd, there may be white space between its parts, and several in a row must all hold. */
export function parseFilter(written: string): Filter | undefined {
  const text = written.trim();
  const reader = new Reader(text.startsWith('(') ? text : `(${text})`);
  const filters = reader.filters();
  if (!filters || !reader.isAtEnd) return undefined;
  return filters.length === 1 ? filters[0] : { op: 'and', filters };
}

const escaped = (value: string): string =>
  value.replace(/[()*\\\0]/g, (sign) => `\\${sign.charCodeAt(0).toString(16).padStart(2, '0')}`);

/** A filter with a token in it, for one address. */
export const filledIn = (template: string, token: string, address: string): Filter | undefined =>
  parseFilter(template.replaceAll(token, () => escaped(address)));

/** The same, for whoever has any address. */
export const filledWithAny = (template: string, token: string): Filter | undefined =>
  parseFilter(template.replaceAll(token, '*'));
