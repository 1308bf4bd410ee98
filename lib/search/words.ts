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

export const isAscii = (text: string): boolean => /^[ -~]*$/.test(text);

export const cut = (text: string): string => text.slice(0, MAX_TEXT_LENGTH);

/** The text as the analyzer compares it: one case, one Unicode form, single spaces, nothing invisible. */
export function normalise(raw: string): string {
  let text = cut(raw);
  if (!isAscii(text)) {
    text = text
      // Persian joins the parts of a name with this where English has a hyphen.
      .replace(/(?<=\p{scx=Arab})\u200c(?=\p{scx=Arab})/gu, '-')
      .replace(/[\p{Default_Ignorable_Code_Point}\p{Cs}\u0640]/gu, '')
      // Stand-ins for an apostrophe, which Unicode counts as letters or would turn into a space and an accent.
      .replace(/[\u00b4\u02b9-\u02bf\u2018\u2019]/g, "'")
      .replace(EXCESS_MARKS, '$1')
      .normalize('NFKC')
      .slice(0, MAX_TEXT_LENGTH);
    // Folding İ leaves a second dot on the i.
    text = foldCase(text).replaceAll('i\u0307', 'i').normalize('NFC').toWellFormed();
  }
  return text
    .toLowerCase()
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

export const clip = (word: string): string =>
  word.length > MAX_WORD_LENGTH ? word.slice(0, MAX_WORD_LENGTH).replace(/\p{Cs}$/u, '') : word;

function wordsIn(piece: string): Word[] {
  if (isAscii(piece))
    return (piece.match(/[a-z0-9]+/g) ?? []).map((typed) => ({ typed: clip(typed), unspaced: false }));
  return Array.from(piece.matchAll(WORD), ([typed, run]) => ({ typed: clip(typed), unspaced: run !== undefined }));
}

/** The first `limit` words of normalised text. */
export function groupsOf(text: string, limit: number): Group[] {
  const groups: Group[] = [];
  let room = limit;
  for (const piece of text.split(' ')) {
    if (room <= 0) break;
    const words = wordsIn(piece).slice(0, room);
    room -= words.length;
    if (words.length > 0) groups.push(words);
  }
  return groups;
}

/** Words as one, with the punctuation between them left out. `undefined` where that makes no word of its own. */
export function joinWords(words: Group): Word | undefined {
  if (words.length < 2 || words.some(({ unspaced }) => unspaced)) return undefined;
  return { typed: clip(words.map(({ typed }) => typed).join('')), unspaced: false };
}

const WINDOW = 6;

/**
 * Overlapping pieces of a run of unspaced script, one from each letter on. "Contains" then becomes "some piece starts
 * with". A term needs only its full-length pieces, or itself if it is shorter.
 */
export function windowsOf(run: string, fullOnly = false): string[] {
  const letters = run.match(/\P{M}\p{M}*/gu) ?? [];
  const count = fullOnly ? Math.max(1, letters.length - WINDOW + 1) : letters.length;
  return Array.from({ length: count }, (_, at) => letters.slice(at, at + WINDOW).join(''));
}
