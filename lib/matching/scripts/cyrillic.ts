import { latinLetters } from '../folding.js';
import { soundTable } from '../sounds/sound.js';
import { type Rewrite, rewriteTable } from '../tables.js';
import type { Alphabet } from './script.js';

/** Each custom is written as its departures from any-ascii. */
const CUSTOMS: readonly Rewrite[] = [
  (word) => word,
  rewriteTable('ё yo'), // Pyotr
  rewriteTable('г h, ґ g, зг zgh'), // Ukrainian and Belarusian: Oleh
  rewriteTable('ч c, ш s, ж z, щ sc, ђ d, џ dz, ѓ g, ќ k'), // Serbian and Macedonian Latin, without its accents
  rewriteTable('щ sht, ъ a'), // Bulgarian
];

/** How given names are spelt by people who live in Latin letters. `^` and `$` mark the ends of the name. */
const GIVEN_NAME_CUSTOMS: readonly Rewrite[] = [
  rewriteTable('кс x, др$ der, кт ct, ий$ y, ия$ ia, ья ia, ^, $'), // Alexander, Dmitry, Tatiana
  rewriteTable('кс x, ий$ i, й$ i, ^ю ju, ия$ ia, ^, $'), // Alexei, Dmitri, Julia
  rewriteTable('^е ye, ё yo, ий$ y, ^, $'), // Yevgeny, Pyotr
  rewriteTable('й i, я ia, ю iu, ь, ^, $'), // Passports: Dmitrii, Iuliia
];

export const givenNameInLatin = (name: string): string[] =>
  cyrillic.letters.test(name) ? GIVEN_NAME_CUSTOMS.map((custom) => latinLetters(custom(`^${name}$`))) : [];

const read = soundTable(`
  а a, е y? e, ё y? oe, и iy, і iy, ї y? i, й yi?, о o, у u, ы iy, э e, є y? e, ю y? u, я y? a, ь y?, ъ a?, ў uw, ј y,
  б b, в v, в$ vf, г gh, ґ g, д d, дт t, ж Z, дж J, з z, к k, л l, м m, н n, п p, р r, с s, т t, ф f, х Xh, ц c, ч C, ш S, щ S C?,
  ђ J, ћ C, џ J, љ l y?, њ n y?, ѓ g, ќ k, ѕ z, қ k, ғ g, ң n, һ h, ҳ h, ә ae, ө o, ү u, ұ u`);

export const cyrillic: Alphabet = {
  letters: /\p{sc=Cyrl}/u,
  romanise: (word) => CUSTOMS.map((custom) => latinLetters(custom(word))),
  pronounce: (word) => ({ sounds: read(`${word.replace(/(.)\1/g, '$1')}$`), omitsVowels: false }),
};
