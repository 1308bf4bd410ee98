import { foldCase } from '../matrix/threepid.js';
import { Letter, letterOf, perCharacter, standsAlone } from './letters.js';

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

const SPACE = 0x20;

export function isAscii(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit < SPACE || unit > 0x7e) return false;
  }
  return true;
}

const IRREGULAR = /[\p{Default_Ignorable_Code_Point}\p{Cs}\u0640\u00b4\u02b9-\u02bf\u2018\u2019]|\p{M}{5}/u;

const regularise = (text: string): string =>
  text
    // Persian joins the parts of a name with this where English has a hyphen.
    .replace(/(?<=\p{scx=Arab})\u200c(?=\p{scx=Arab})/gu, '-')
    .replace(/[\p{Default_Ignorable_Code_Point}\p{Cs}\u0640]/gu, '')
    // Stand-ins for an apostrophe, which Unicode counts as letters or would turn into a space and an accent.
    .replace(/[\u00b4\u02b9-\u02bf\u2018\u2019]/g, "'")
    .replace(EXCESS_MARKS, '$1');

/** Whether two neighbours of a name may be one word to somebody else: in any longer name, and in `Abdul Aziz`. */
export const mayHoldCompound = (name: readonly Word[]): boolean =>
  name.length > 2 || /^(?:abd|عبد)/.test(name[0]?.typed ?? '');

export const cut = (text: string): string => text.slice(0, MAX_TEXT_LENGTH);

/** `normalise`, without its short cut. */
export function normaliseInFull(raw: string): string {
  let text = cut(raw);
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

const [ORDINARY, SPECIAL] = [1, 2];

// The small form of Σ depends on its place in the word.
const treatmentOf = perCharacter((character) =>
  standsAlone(character.charCodeAt(0)) && character !== 'Σ' && normaliseInFull(character) === character.toLowerCase()
    ? ORDINARY
    : SPECIAL,
);

/** The text as the analyzer compares it: one case, one Unicode form, single spaces, nothing invisible. */
export function normalise(raw: string): string {
  if (raw.length > MAX_TEXT_LENGTH) return normaliseInFull(raw);
  // Most text needs nothing but lower case.
  let previous = SPACE;
  for (let at = 0; at < raw.length; at++) {
    const unit = raw.charCodeAt(at);
    if (unit === SPACE ? previous === SPACE : treatmentOf(unit) === SPECIAL) return normaliseInFull(raw);
    previous = unit;
  }
  return previous === SPACE ? normaliseInFull(raw) : raw.toLowerCase();
}

const clip = (word: string): string =>
  word.length > MAX_WORD_LENGTH ? word.slice(0, MAX_WORD_LENGTH).replace(/\p{Cs}$/u, '') : word;

/** The first `limit` words of normalised text. */
export function groupsOf(text: string, limit: number): Group[] {
  const groups: Word[][] = [];
  let group: Word[] | undefined;
  for (let at = 0, room = limit; at < text.length && room > 0;) {
    const start = at;
    const kind = letterOf(text.codePointAt(at) ?? 0);
    const isWord = kind === Letter.Spaced || kind === Letter.Unspaced;
    for (let next = kind; next === kind || next === Letter.Mark;) {
      at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
      if (!isWord || at === text.length) break;
      next = letterOf(text.codePointAt(at) ?? 0);
    }
    if (isWord) {
      const word = { typed: clip(text.slice(start, at)), unspaced: kind === Letter.Unspaced };
      if (group) group.push(word);
      else groups.push((group = [word]));
      room--;
    } else if (text.charCodeAt(start) === SPACE) group = undefined;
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
  if (words.length < 2) return undefined;
  let joined = '';
  for (const { typed, unspaced } of words) {
    if (unspaced) return undefined;
    joined += typed;
  }
  return { typed: clip(joined), unspaced: false };
}

const WINDOW = 6;

/**
 * Overlapping pieces of a run of unspaced script, one from each letter on. "Contains" then becomes "some piece starts
 * with". A term needs only its full-length pieces, or itself if it is shorter.
 */
export function windowsOf(run: string, fullOnly = false): string[] {
  const starts: number[] = [];
  for (let at = 0, code; (code = run.codePointAt(at)) !== undefined; at += code > 0xffff ? 2 : 1)
    if (letterOf(code) !== Letter.Mark) starts.push(at);
  const count = fullOnly ? Math.max(1, starts.length - WINDOW + 1) : starts.length;
  const windows: string[] = [];
  for (let at = 0; at < count; at++)
    windows.push(run.slice(starts[at] ?? run.length, at + WINDOW < starts.length ? starts[at + WINDOW] : run.length));
  return windows;
}
