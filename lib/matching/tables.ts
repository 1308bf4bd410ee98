/** Tables of letters are written as `from to, from to`, and are read only when first used. */
import { once } from '../runtime/once.js';

export type Rewrite = (word: string) => string;

const rowsOf = (text: string): string[][] => text.split(',').map((row) => row.trim().split(' '));

/** For each row's first word, the others. */
export const lookUpTable = (text: string): (() => ReadonlyMap<string, readonly string[]>) =>
  once(() => new Map(rowsOf(text).map(([from = '', ...to]) => [from, to])));

/** Finds the longest row of a table that fits at some place in a word. */
export function longestRow<T>(
  text: string,
  valueOf: (to: readonly string[]) => T,
): (word: string, at: number) => { readonly from: string; readonly to: T } | undefined {
  const byFirstLetter = once(() => {
    const table = new Map<number, { from: string; to: T }[]>();
    for (const [from, to] of [...lookUpTable(text)()].sort(([a], [b]) => b.length - a.length))
      table.set(from.charCodeAt(0), [...(table.get(from.charCodeAt(0)) ?? []), { from, to: valueOf(to) }]);
    return table;
  });
  return (word, at) => {
    const rows = byFirstLetter().get(word.charCodeAt(at));
    if (rows) for (const row of rows) if (row.from.length === 1 || word.startsWith(row.from, at)) return row;
    return undefined;
  };
}

/** Replaces letters, longest first. A row of one word removes it. */
export function rewriteTable(text: string): Rewrite {
  const rowAt = longestRow(text, ([to = '']) => to);
  return (word) => {
    let [written, from] = ['', 0];
    for (let at = 0; at < word.length;) {
      const row = rowAt(word, at);
      if (row) {
        written += word.slice(from, at) + row.to;
        from = at += row.from.length;
      } else at++;
    }
    return from === 0 ? word : written + word.slice(from);
  };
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
