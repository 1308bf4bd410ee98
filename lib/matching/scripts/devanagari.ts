import { fold } from '../folding.js';
import { soundTable } from '../sounds/sound.js';
import type { Alphabet } from './script.js';

const VIRAMA = '\u094d';
/** A consonant carries a short a, unless a vowel sign or the virama follows. That a is often not spoken, and then not written. */
const BARE_CONSONANT = /[\u0915-\u0939](?![\u093e-\u094d])/gu;
// Latin letters double a consonant or not as they please, and before its breathed form too: सिद्धार्थ.
const DOUBLED = new RegExp(`(.)${VIRAMA}(?=\\1)|द${VIRAMA}(?=ध)|त${VIRAMA}(?=थ)|च${VIRAMA}(?=छ)|ट${VIRAMA}(?=ठ)`, 'gu');

const read = soundTable(`
  _ aou?, अ a, आ a, इ i, ई iy, उ u, ऊ u, ए e, ऐ ae i?, ओ o, औ ao u?, ऑ oa, ऋ r iu,
  \u093e a, \u093f i, \u0940 iy, \u0941 u, \u0942 u, \u0943 r iu, \u0945 ae, \u0947 e, \u0948 ae i?, \u0949 oa, \u094b o, \u094c ao uw?,
  \u0902 nm?, \u0903 h?, \u0902ह n g? h,
  क k, ख kX, ग g, घ g, ङ n, च C, छ C, ज Jz, झ J, ञ n, ट t, ठ t, ड dr, ढ dr, ण n, त t, थ t, द d, ध d, न n,
  प p, फ pf, ब b, भ b, म m, य y, र r, ल l, ळ l, व vwb, श Ss, ष Ss, स s, ह h, ज${VIRAMA}ञ gJd n? y?`);

export const devanagari: Alphabet = {
  letters: /\p{sc=Deva}/u,
  pronounce: (word) => ({
    sounds: read(fold(word).replace(DOUBLED, '').replace(BARE_CONSONANT, '$&_')),
    omitsVowels: false,
  }),
};
