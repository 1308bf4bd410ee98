import { rewriteTable } from './tables.js';

const sameSounds = rewriteTable(
  'shch sh, sch sh, tsch ch, tch ch, kh h, ph f, th t, ts c, tz c, ou u, x ks, w v, j i, y i',
);

/** Evens out what romanisations disagree on, so that Dmitry, Dmitriy and Dmitrij are one. */
export function soundOf(latin: string): string {
  return sameSounds(latin)
    .replace(/c(?![ehi])/g, 'k')
    .replace(/ff$/, 'v')
    .replace(/(.)\1+/g, '$1')
    .replaceAll('ie', 'e')
    .replace(/(?<=...)er$/, 'r');
}
