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

export function any(...of: Condition[]): Condition {
  let count = 0;
  for (const condition of of) if (!isNever(condition)) of[count++] = condition;
  if (count < 2) return (count === 1 && of[0]) || NEVER;
  return { op: 'any', of: count < of.length ? of.slice(0, count) : of };
}

export function all(...of: Condition[]): Condition {
  for (const condition of of) if (isNever(condition)) return NEVER;
  return of.length < 2 ? (of[0] ?? NEVER) : { op: 'all', of };
}

/** The test on any of the fields, with any of the texts. */
export function test(op: Exclude<KeyTest['op'], 'near'>, fields: readonly Field[], ...texts: string[]): Condition {
  const [count, field, text] = [fields.length * texts.length, fields[0], texts.length > 0 ? texts[0] : undefined];
  if (field === undefined || text === undefined) return NEVER;
  if (count === 1) return { op, field, text };
  const of = new Array<Condition>(count);
  let at = 0;
  for (const text of texts) for (const field of fields) of[at++] = { op, field, text };
  return { op: 'any', of };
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
