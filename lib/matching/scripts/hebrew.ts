import { fold } from '../folding.js';
import { soundTable } from '../sounds/sound.js';
import type { Alphabet } from './script.js';

/**
 * Without its points a letter has all its sounds, and without its geresh too: ג may be j. Names from Yiddish have their own pairs, such as
 * טש for ch. `^` and `$` are the ends of the word.
 */
const read = soundTable(`
  א aeiou?, ^א aeiou, ^אי iea iy?, ^או oua uwv?, ^ע aeiou, ^עי iea iy?, ^עו oua uwv?, ע aeiou?, ה h, ה$ hae?, ו ouvw, וו vw ou?, י iey, ^י yiJ, יי iyae iy?,
  ב bv, ג gJ, ד d, ז zZ, ח Xh, ט t, כ kXh, ל l, מ m, נ n, ס s, פ pf, צ cCz, ק k, ר r, ש Ss, ת tT, טש C, דז J`);

export const hebrew: Alphabet = {
  letters: /\p{sc=Hebr}/u,
  pronounce: (word) => ({ sounds: read(`^${fold(word)}$`), omitsVowels: true }),
};
