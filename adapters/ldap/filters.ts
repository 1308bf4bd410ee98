/** Filters are built as objects, in which a value is never syntax. Only the administrator's own are parsed. */

/** Bytes, where they are not UTF-8. */
export type Value = string | Buffer;

export type Filter =
  | { readonly op: 'and' | 'or' | 'not'; readonly filters: readonly Filter[] }
  | { readonly op: 'present'; readonly attribute: string }
  | { readonly op: '=' | '>=' | '<=' | '~='; readonly attribute: string; readonly value: Value }
  /** The pieces around and between the stars. The first and the last may be empty. */
  | { readonly op: 'substrings'; readonly attribute: string; readonly pieces: readonly Value[] }
  | {
      readonly op: 'extensible';
      readonly attribute: string;
      readonly rule: string;
      readonly inDn: boolean;
      readonly value: Value;
    };

export const allOf = (...filters: (Filter | undefined)[]): Filter => ({
  op: 'and',
  filters: filters.filter((filter) => filter !== undefined),
});

export const anyOf = (filters: readonly Filter[]): Filter => ({ op: 'or', filters });

export const has = (attribute: string): Filter => ({ op: 'present', attribute });

export const equals = (attribute: string, value: string): Filter => ({ op: '=', attribute, value });

export const startsWith = (attribute: string, start: string): Filter => ({
  op: 'substrings',
  attribute,
  pieces: [start, ''],
});

/** The pieces in this order, with anything around and between them. */
export const contains = (attribute: string, ...pieces: string[]): Filter => ({
  op: 'substrings',
  attribute,
  pieces: ['', ...pieces, ''],
});
