import { fold } from '../folding.js';
import { type Pronunciation, soundTable } from '../sounds/sound.js';
import { rewriteTable } from '../tables.js';

/** How passports and mail addresses write letters that ASCII lacks. */
const spellVowels = rewriteTable('ä ae, ö oe, ü ue, ø oe, ő oe, ű ue');
// These are spelt out or not whatever becomes of the vowels: Odegaard, Oedegard.
const spellOthers = rewriteTable('å aa, đ dj, ð dh, ə a');

/** Other ways to write a word in ASCII than to drop its accents. */
export function speltOut(word: string): string[] {
  const spelt = new Set([spellVowels(spellOthers(word)), spellVowels(word), spellOthers(word)]);
  spelt.delete(word);
  return [...spelt].map(fold);
}

/** The language is not known, so a letter may be whatever it is in the larger ones, and in their romanisations. */
const read = soundTable(`
  a a, e e, i iy, o o, u u, y iy, ee ie, oo uo, ou uo, ie ie e?, ii iy, ij iy J?, iy iy, yi iy i?, e$ e?, ae ae e?, oe oe e?, ue u e?,
  eo e? ou, eu e uv, eigh ie i?, eau o, eaux$ o, ault$ o l? t?, ois$ ouw ai s?, cois$ s ouw ai s?, cques$ k, nt$ n t?, rd$ r d?, rt$ r t?,
  ge$ gJ e?, geo gJ e? o, ce$ scC e?, wr wv? r,
  b b, p p, f f, v v, w wv, ph fpv, pf p? f, f$ fv, bh b, h h, h$ h?, t t, d d, th tT, dh dz, dt t, k k, q k, g g, qu k uw?, ck k,
  kh Xk, gh g, ght g? t, ge gJ e, gi gJ i, gy gJ iy, x k s, s s, z zc, sh S, sch S k?, shch S C?, sz sS, zs Z, zh Z, rz r Z?,
  c kcC, ce scC e, ci scC i, cy sc iy, c$ kC, ch CkXS, cz C, cs C, tch C, tsch C, tsh C, ts c, tz c, j JyZ, dj J, dzh J, dsch J,
  l l, r r, m m, n n`);

/** `latin` is in lower-case ASCII. */
export const pronounceLatin = (latin: string): Pronunciation => ({
  sounds: read(`${latin.replace(/([^eo])\1+/g, '$1').replace(/(sh|ch|kh|th|dh)\1/g, '$1')}$`),
  omitsVowels: false,
});
