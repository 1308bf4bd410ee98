import anyAscii from 'any-ascii';
import { Memo } from '../runtime/memo.js';
import { standsAlone } from './letters.js';
import { simplified } from './simplified.js';
import { isAscii } from './words.js';

/**
 * The marks that people leave out when they type: accents, Arabic and Hebrew vowel points, hamza, the voicing of kana,
 * the Indic nukta, and Thai and Lao tones. Indic and Thai vowel signs are not among them: they are letters.
 */
const OPTIONAL_MARK =
  /(?=\p{M})[\p{sc=Zinh}\p{sc=Arab}\p{sc=Hebr}\p{sc=Syrc}\p{sc=Cyrl}]|\u093c|\u09bc|\u0a3c|\u0abc|\u0b3c|\u0c3c|\u0cbc|[\u0e47-\u0e4c]|[\u0ec8-\u0ecc]/gu;

/** Letters that stand for one another, for which Unicode has no decomposition. */
const SAME_LETTER = new Map(
  [
    // Arabic, Persian and Urdu keyboards each have their own yeh, kaf and heh.
    'ى ي, ی ي, ے ي, ک ك, ة ه, ہ ه, ھ ه, ە ه, ۃ ه, ٱ ا',
    // Hebrew final forms, so that an unfinished word matches; and Yiddish ligatures.
    'ך כ, ם מ, ן נ, ף פ, ץ צ, װ וו, ױ וי, ײ יי',
    // Two ways to write a nasal vowel; and letters that older Bengali and Malayalam text spells with a virama.
    '\u0901 \u0902, ৎ ত্, ൺ ണ്, ൻ ന്, ർ ര്, ൽ ല്, ൾ ള്, ൿ ക്',
    'ґ г',
  ].flatMap((row) => row.split(', ').map((pair) => pair.split(' ') as [string, string])),
);

const KATAKANA_TO_HIRAGANA = -0x60;

export const latinLetters = (text: string): string =>
  anyAscii(text)
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '');

function foldLetter(letter: string): string {
  if (letter >= 'а' && letter <= 'я') return letter;
  if (/[\p{sc=Latn}\p{Nd}]/u.test(letter)) return latinLetters(letter) || letter;
  if (/[ァ-ヶ]/.test(letter)) return String.fromCharCode(letter.charCodeAt(0) + KATAKANA_TO_HIRAGANA);
  if (/\p{Unified_Ideograph}/u.test(letter)) return simplified(letter);
  return SAME_LETTER.get(letter) ?? letter;
}

/** `fold`, without its short cut. */
export const foldInFull = (word: string): string =>
  word
    .normalize('NFD')
    .replace(OPTIONAL_MARK, '')
    .normalize('NFC')
    .replace(/[^ -~]/gu, foldLetter);

const folded = new Map<number, string>();
// Each word is folded several times in a row.
const withMarks = new Memo<string>(16);

/** A normalised word as somebody types it who has no keys for its finer points. */
export function fold(word: string): string {
  if (isAscii(word)) return word;
  let [plain, from] = ['', 0];
  for (let at = 0; at < word.length; at++) {
    const unit = word.charCodeAt(at);
    if (unit < 0x80 || (unit >= 0xac00 && unit <= 0xd7a3)) continue;
    if (!standsAlone(unit)) return withMarks.get(word) ?? withMarks.set(word, foldInFull(word));
    let letter = folded.get(unit);
    if (letter === undefined) folded.set(unit, (letter = foldInFull(word.charAt(at))));
    if (letter.length === 1 && letter.charCodeAt(0) === unit) continue;
    plain += word.slice(from, at) + letter;
    from = at + 1;
  }
  return from === 0 ? word : plain + word.slice(from);
}
