import type { Condition } from '../../contracts/search-terms.js';
import { any, test, TYPO_LENGTH, WORDS } from '../conditions.js';

/** Two typos count in a word of this length, as stored. */
export const TWO_TYPOS_LENGTH = 8;

// Used again for each pair of words, of which a guess compares hundreds.
let table = new Uint16Array();

/** The letters added, dropped, changed or swapped: to reach all of `stored`, and to reach some beginning of it. */
export function typosBetween(typed: string, stored: string): { whole: number; beginning: number } {
  const width = stored.length + 1;
  const costs = (table =
    table.length < (typed.length + 1) * width ? new Uint16Array((typed.length + 1) * width) : table);
  for (let at = 0; at < width; at++) costs[at] = at;
  let beginning = 0;
  for (let row = 1, cell = width; row <= typed.length; row++) {
    const letter = typed.charCodeAt(row - 1);
    beginning = costs[cell++] = row;
    for (let at = 1; at < width; at++, cell++) {
      const other = stored.charCodeAt(at - 1);
      const changed = (costs[cell - width - 1] ?? 0) + (letter === other ? 0 : 1);
      let cost = Math.min(changed, (costs[cell - width] ?? 0) + 1, (costs[cell - 1] ?? 0) + 1);
      if (row > 1 && at > 1 && letter === stored.charCodeAt(at - 2) && other === typed.charCodeAt(row - 2))
        cost = Math.min(cost, (costs[cell - 2 * width - 2] ?? 0) + 1);
      costs[cell] = cost;
      beginning = Math.min(beginning, cost);
    }
  }
  return { whole: costs[(typed.length + 1) * width - 1] ?? 0, beginning };
}

/** The text with each two neighbouring letters swapped. */
export const swapsOf = (text: string): string[] =>
  Array.from(text.slice(1), (letter, at) => text.slice(0, at) + letter + text.charAt(at) + text.slice(at + 2));

/** Words that share a run of `length` letters with this one, or begin like it. A typo spoils only the runs that it is in. */
export function sharingLetters(plain: string, length: number): Condition {
  const runs = Array.from({ length: plain.length - length + 1 }, (_, at) => plain.slice(at, at + length));
  const swaps = swapsOf(plain.slice(0, TYPO_LENGTH));
  return any(test('prefix', WORDS, plain.slice(0, length - 1), ...swaps), test('contains', WORDS, ...runs.slice(1)));
}
