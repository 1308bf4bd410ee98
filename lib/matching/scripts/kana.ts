import { latinLetters } from '../folding.js';
import { combinations, lookUpTable, rewriteTable } from '../tables.js';
import type { Syllabary } from './script.js';

const MARK = '/';
const MAX_SPELLINGS = 16;

/** any-ascii goes sign by sign, so the small ones are joined here. */
const small = rewriteTable('ゃ _ya, ゅ _yu, ょ _yo, ャ _ya, ュ _yu, ョ _yo, っ *, ッ *, ー');

function hepburn(word: string): string {
  return Array.from(small(word), (sign) => (/[_*]/.test(sign) ? sign : latinLetters(sign)))
    .join('')
    .replace(/(sh|ch|j)i_y/g, '$1')
    .replace(/i?_/g, '')
    .replace(/\*(.?)/g, (_, next: string) => (next === 'c' ? 'tc' : next + next));
}

/** From Kunrei to Hepburn. */
const consonants = rewriteTable(
  'sy sh, ty ch, zy j, jy j, si shi, ti chi, tu tsu, zi ji, di ji, du zu, dzu zu, mb nb, mp np, mm nm, cch tch',
);

/** Long vowels are written in four ways, or not at all: Satō, Satou, Satoh, Satoo, Sato. */
const evened = (latin: string): string =>
  consonants(latin)
    .replace(/(?<![sc])hu/g, 'fu')
    .replace(/o(?:[ou]|h(?![aeiou]))+/g, 'o')
    .replace(/([aiu])\1+/g, '$1');

const CHOICES = lookUpTable(
  'ou o ou oh oo, oo o oo oh, uu u uu, ii ii i, shi shi si, chi chi ti, tsu tsu tu, ji ji zi, nb nb mb, np np mp, nm nm mm',
);
const PIECES = /ou|oo|uu|ii|shi|chi|tsu|ji|n[bpm]|./g;
const JAPANESE_LOOKING = /^(?:[bcdfghjkmnprstwyz]{0,3}[aeiou])+(?:[hn]|ch?|[kstr]|sh|ts)?$/;

export const kana: Syllabary = {
  letters: /^[ぁ-ゖァ-ヺー]{1,16}$/,
  split(word) {
    const latin = hepburn(word);
    const spellings = (): string[] =>
      combinations(
        (latin.match(PIECES) ?? []).map((piece) => CHOICES().get(piece) ?? [piece]),
        MAX_SPELLINGS,
      );
    return latin === '' ? [] : [[{ keys: [MARK + evened(latin)], latin: spellings }]];
  },
  keysForLatin: (latin) => (latin.length === 1 || JAPANESE_LOOKING.test(latin) ? [MARK + evened(latin)] : []),
};
