import { fold } from '../folding.js';
import { soundTable } from '../sounds/sound.js';
import type { Alphabet } from './script.js';

/**
 * Arabic, Persian and Urdu, with the sounds that their regions give a letter. `^` and `$` are the ends of the word. The article is
 * often left out, or has its l taken up by the next letter: الدين is al-Din, ad-Din and Eddine.
 */
const read = soundTable(`
  ا ae, ^ا aeiou, ^اي iea iy?, ^او oua uwv?, ا$ ae, ^ال aeiou? l?, دال d aeiou? l?, رال r aeiou? l?, الل aeiou l, ^ع aeiou, ^عي iea iy?, ^عو oua uwv?, ع aeiou?, ء aeiou?,
  و uowv, و$ uowv, ي iey, ي$ iyae, ه h, ه$ hae?, ح h,
  ب b, پ p, ت t, ٹ t, ث Tst, ج JZg, چ C, خ X, د d, ڈ d, ذ zdT, ر r, ڑ r, ز z, ژ Z, س s, ش S, ص s, ض dz, ط t, ظ zd,
  غ g, ف f, ڤ v, ق kg, ك k, گ g, ل l, م m, ن n, ں n`);

export const arabic: Alphabet = {
  letters: /\p{sc=Arab}/u,
  pronounce: (word) => ({ sounds: read(`^${fold(word)}$`), omitsVowels: true }),
};
