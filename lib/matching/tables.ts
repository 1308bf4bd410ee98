/** Tables of letters are written as `from to, from to`, and are read only when first used. */
import { once } from '../runtime/once.js';

export type Rewrite = (word: string) => string;

const rowsOf = (text: string): string[][] => text.split(',').map((row) => row.trim().split(' '));

/** For each row's first word, the others. */
export const lookUpTable = (text: string): (() => ReadonlyMap<string, readonly string[]>) =>
  once(() => new Map(rowsOf(text).map(([from = '', ...to]) => [from, to])));

/** Replaces letters, longest first. A row of one word removes it. */
export function rewriteTable(text: string): Rewrite {
  const targets = lookUpTable(text);
  const pattern = once(() => new RegExp([...targets().keys()].sort((a, b) => b.length - a.length).join('|'), 'gu'));
  return (word) => word.replace(pattern(), (from) => targets().get(from)?.[0] ?? '');
}

const byOddness = (a: { oddness: number }, b: { oddness: number }): number => a.oddness - b.oddness;

/** The texts that come of taking one choice at each place, up to `limit` of them. Those with the fewest later choices come first. */
export function combinations(places: readonly (readonly string[])[], limit: number): string[] {
  let made = [{ text: '', oddness: 0 }];
  let common = '';
  for (const choices of places) {
    if (choices.length === 1) common += choices[0] ?? '';
    else {
      const longer: typeof made = [];
      for (const { text, oddness } of made)
        for (const [at, choice] of choices.entries())
          longer.push({ text: text + common + choice, oddness: oddness + at });
      made = longer.length > 2 * limit ? longer.sort(byOddness).slice(0, 2 * limit) : longer;
      common = '';
    }
  }
  if (made.length === 1) return [(made[0]?.text ?? '') + common];
  return [...new Set(made.sort(byOddness).map(({ text }) => text + common))].slice(0, limit);
}
