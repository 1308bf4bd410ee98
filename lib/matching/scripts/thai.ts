import { fold } from '../folding.js';
import { soundTable } from '../sounds/sound.js';
import type { Alphabet } from './script.js';

/** These vowels are written before the consonant that they follow in speech. */
const LEADING_VOWEL = /([\u0e40-\u0e44])([กขคตปพ][รล]|ห[งญนมยรลว]|.)/gu;
/** A consonant that follows a vowel, and has none of its own, ends its syllable. It is then marked with a full stop. */
const FINAL = /(?<=[\u0e31-\u0e39\u0e40-\u0e42])[จชซศษสญรลฬ](?![\u0e30-\u0e39\u0e40-\u0e44])/gu;
const SILENCED = /.[\u0e34\u0e38]?\u0e4c/gu;

/** A consonant at the end of a syllable changes its sound, and names from Sanskrit are often written as in that language. */
const read = soundTable(`
  ก kg, ข k, ค k, ฆ k, ง n g, จ CJt, ฉ C, ช Ct, ซ s, ฌ C, ญ yn, ฎ dt, ฏ t, ฐ t, ฑ td, ฒ t, ณ n, ด dt, ต t, ถ t, ท td, ธ td, น n,
  บ bp, ป p, ผ p, ฝ f, พ pb, ฟ f, ภ pb, ม m, ย yi, ร rn?, รร a n?, ฤ r iu, ล ln, ว wvuo a?, ศ st, ษ st, ส st, ห h?, ฬ l, อ aeiou?, ฮ h,
  ะ a, \u0e31 au, า a, ำ a m, \u0e34 i, \u0e35 i, \u0e36 ue, \u0e37 ue, \u0e38 u, \u0e39 u, เ e, แ ae e?, โ o, ใ a iy, ไ a iy,
  เ\u0e34 oe e?, เ\u0e35ย i ae, เ\u0e37อ u a, เา a ow,
  จ. tC, ช. tC C?, ซ. ts, ศ. ts, ษ. ts, ส. ts, ญ. n y?, ร. nr, ล. nl, ฬ. nl`);

export const thai: Alphabet = {
  letters: /\p{sc=Thai}/u,
  pronounce(word) {
    const sounds = read(fold(word.replace(SILENCED, '')).replace(LEADING_VOWEL, '$2$1').replace(FINAL, '$&.'));
    // One syllable often ends as the next begins, which Latin letters write once.
    return { sounds: sounds.filter(({ letters }, at) => letters[0] !== sounds[at + 1]?.letters[0]), omitsVowels: true };
  },
};
