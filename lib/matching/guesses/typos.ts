import type { Condition } from '../../contracts/search-terms.js';
import { any, test, TYPO_LENGTH, WORDS } from '../conditions.js';

/** Two typos count in a word of this length, as stored. */
export const TWO_TYPOS_LENGTH = 8;

/** The letters added, dropped, changed or swapped: to reach all of `stored`, and to reach some beginning of it. */
export function typosBetween(typed: string, stored: string): { whole: number; beginning: number } {
  let before: number[] = [];
  let above = Array.from({ length: stored.length + 1 }, (_, at) => at);
  for (let row = 1; row <= typed.length; row++) {
    const costs = [row];
    for (let at = 1; at <= stored.length; at++) {
      const isSwap = row > 1 && typed[row - 1] === stored[at - 2] && typed[row - 2] === stored[at - 1];
      costs[at] = Math.min(
        (above[at - 1] ?? 0) + (typed[row - 1] === stored[at - 1] ? 0 : 1),
        (above[at] ?? 0) + 1,
        (costs[at - 1] ?? 0) + 1,
        isSwap ? (before[at - 2] ?? 0) + 1 : Infinity,
      );
    }
    [before, above] = [above, costs];
  }
  return { whole: above.at(-1) ?? 0, beginning: Math.min(...above) };
}

/** Words that share a run of `length` letters with this one, or begin like it. A typo spoils only the runs that it is in. */
export function sharingLetters(plain: string, length: number): Condition {
  const runs = Array.from({ length: plain.length - length + 1 }, (_, at) => plain.slice(at, at + length));
  const start = plain.slice(0, TYPO_LENGTH);
  const swaps = Array.from(
    start.slice(1),
    (letter, at) => start.slice(0, at) + letter + start.charAt(at) + start.slice(at + 2),
  );
  return any(test('prefix', WORDS, plain.slice(0, length - 1), ...swaps), test('contains', WORDS, ...runs.slice(1)));
}
