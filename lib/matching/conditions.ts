import type { Condition, Field, Keys, KeyTest } from '../contracts/search-terms.js';

/** A typo counts in a word of this length, as typed or as stored. */
export const TYPO_LENGTH = 5;

/** The only fields that `contains` and `near` look at. */
export const FUZZY_FIELDS: readonly Field[] = ['word', 'plainWord', 'spelling'];

/** The words of a person, as written and in plain form. */
export const WORDS: readonly Field[] = ['word', 'plainWord'];

export const isKeyTest = (condition: Condition): condition is KeyTest => !('of' in condition);

export const NEVER: Condition = { op: 'any', of: [] };

export const isNever = (condition: Condition): boolean => condition.op === 'any' && condition.of.length === 0;

export function any(...conditions: Condition[]): Condition {
  const of = conditions.filter((condition) => !isNever(condition));
  if (of.length === 0) return NEVER;
  return of.length === 1 && of[0] ? of[0] : { op: 'any', of };
}

export function all(...of: Condition[]): Condition {
  if (of.length === 0 || of.some(isNever)) return NEVER;
  return of.length === 1 && of[0] ? of[0] : { op: 'all', of };
}

/** The test on any of the fields, with any of the texts. */
export function test(op: Exclude<KeyTest['op'], 'near'>, fields: readonly Field[], ...texts: string[]): Condition {
  const of: Condition[] = [];
  for (const text of texts) for (const field of fields) of.push({ op, field, text });
  return of.length === 1 && of[0] ? of[0] : { op: 'any', of };
}

function isOneEditAway(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1 || Math.max(a.length, b.length) < TYPO_LENGTH || a === b) return false;
  let at = 0;
  while (a[at] === b[at]) at++;
  if (a.length !== b.length)
    return a.length > b.length ? a.slice(at + 1) === b.slice(at) : a.slice(at) === b.slice(at + 1);
  if (a.slice(at + 1) === b.slice(at + 1)) return true;
  return a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2);
}

/** What a condition means. Every index must agree with this. */
export function holds(condition: Condition, keys: Keys): boolean {
  switch (condition.op) {
    case 'all':
      return condition.of.every((each) => holds(each, keys));
    case 'any':
      return condition.of.some((each) => holds(each, keys));
    case 'equals':
      return keys[condition.field].includes(condition.text);
    case 'prefix':
      return keys[condition.field].some((key) => key.startsWith(condition.text));
    case 'contains':
      return keys[condition.field].some((key) => key.includes(condition.text));
    case 'near':
      return FUZZY_FIELDS.some((field) => keys[field].some((key) => isOneEditAway(key, condition.text)));
  }
}
