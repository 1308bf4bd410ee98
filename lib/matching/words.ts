import { foldCase } from '../matrix/threepid.js';

/** A run of letters or digits. */
export interface Word {
  /** As written, but for case, Unicode form and width. */
  readonly typed: string;
  /** In a script that is written without spaces. */
  readonly unspaced: boolean;
}

/** The words between two spaces: `anne-marie` has two. */
export type Group = readonly Word[];

// These bound the work that any text can cause. The longest real names stay well within them.
const MAX_TEXT_LENGTH = 320;
const MAX_WORD_LENGTH = 64;
const EXCESS_MARKS = /(\p{M}{4})\p{M}+/gu;

const UNSPACED = String.raw`[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}]`;
const WORD = new RegExp(
  String.raw`((?:(?=[\p{L}\p{N}])${UNSPACED}\p{M}*)+)|(?:(?!${UNSPACED})[\p{L}\p{N}]\p{M}*)+`,
  'gu',
);

const ASCII_WORD = /[a-z0-9]+/g;

export const isAscii = (text: string): boolean => /^[ -~]*$/.test(text);

/** ASCII with single spaces, which is most text and needs nothing but lower case. */
const ORDINARY = /^[!-~]+(?: [!-~]+)*$/;
const IRREGULAR = /[\p{Default_Ignorable_Code_Point}\p{Cs}\u0640\u00b4\u02b9-\u02bf\u2018\u2019]|\p{M}{5}/u;

const regularise = (text: string): string =>
  text
    // Persian joins the parts of a name with this where English has a hyphen.
    .replace(/(?<=\p{scx=Arab})\u200c(?=\p{scx=Arab})/gu, '-')
    .replace(/[\p{Default_Ignorable_Code_Point}\p{Cs}\u0640]/gu, '')
    // Stand-ins for an apostrophe, which Unicode counts as letters or would turn into a space and an accent.
    .replace(/[\u00b4\u02b9-\u02bf\u2018\u2019]/g, "'")
    .replace(EXCESS_MARKS, '$1');

export const cut = (text: string): string => text.slice(0, MAX_TEXT_LENGTH);

/** The text as the analyzer compares it: one case, one Unicode form, single spaces, nothing invisible. */
export function normalise(raw: string): string {
  let text = cut(raw);
  if (ORDINARY.test(text)) return text.toLowerCase();
  if (!isAscii(text)) {
    if (IRREGULAR.test(text)) text = regularise(text);
    text = cut(text.normalize('NFKC')).toLowerCase();
    if (/\p{Changes_When_Casefolded}/u.test(text)) text = foldCase(text).toLowerCase();
    // Folding İ leaves a second dot on the i.
    text = text.replaceAll('i\u0307', 'i').normalize('NFC').toWellFormed();
  }
  return text
    .toLowerCase()
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

const clip = (word: string): string =>
  word.length > MAX_WORD_LENGTH ? word.slice(0, MAX_WORD_LENGTH).replace(/\p{Cs}$/u, '') : word;

/** The first `limit` words of normalised text. */
export function groupsOf(text: string, limit: number): Group[] {
  const pattern = isAscii(text) ? ASCII_WORD : WORD;
  const groups: Word[][] = [];
  let group: Word[] = [];
  let nextSpace = -1;
  pattern.lastIndex = 0;
  for (let room = limit, match; room > 0 && (match = pattern.exec(text)); room--) {
    if (match.index > nextSpace) {
      groups.push((group = []));
      nextSpace = text.indexOf(' ', match.index) >>> 0;
    }
    group.push({ typed: clip(match[0]), unspaced: match[1] !== undefined });
  }
  return groups;
}

/** `flat()`, which V8 runs ten times slower than this. */
export function wordsOf(groups: readonly Group[]): Word[] {
  const words: Word[] = [];
  for (const group of groups) for (const word of group) words.push(word);
  return words;
}

/** Words as one, with the punctuation between them left out. `undefined` where that makes no word of its own. */
export function joinWords(words: Group): Word | undefined {
  if (words.length < 2 || words.some(({ unspaced }) => unspaced)) return undefined;
  return { typed: clip(words.reduce((joined, { typed }) => joined + typed, '')), unspaced: false };
}

const WINDOW = 6;

/**
 * Overlapping pieces of a run of unspaced script, one from each letter on. "Contains" then becomes "some piece starts
 * with". A term needs only its full-length pieces, or itself if it is shorter.
 */
export function windowsOf(run: string, fullOnly = false): string[] {
  const letters = run.match(/\P{M}\p{M}*/gu) ?? [];
  const count = fullOnly ? Math.max(1, letters.length - WINDOW + 1) : letters.length;
  const windows: string[] = [];
  for (let at = 0; at < count; at++) windows.push(letters.slice(at, at + WINDOW).join(''));
  return windows;
}
