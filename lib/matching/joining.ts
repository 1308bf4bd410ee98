/** Conditions for a word of the term that stands for several of the name. */
import type { Condition } from '../contracts/search-terms.js';
import { all, any, NEVER, test, WORDS } from './conditions.js';
import type { Forms } from './forms.js';
import { severalBeginWith } from './own-words.js';
import { SYLLABARIES } from './scripts/all.js';
import { initialsKey, isHangul, keystrokeKey, keystrokesOf, readInitials } from './scripts/hangul-typing.js';
import type { NamePart } from './scripts/script.js';

const MAX_RUN_TOGETHER = 24;
const NAME_LENGTH = 3;

export function keysForLatin(plain: string): string[] {
  const keys: string[] = [];
  if (/^[a-z]+$/.test(plain))
    for (const script of SYLLABARIES) for (const key of script.keysForLatin(plain)) keys.push(key);
  return keys;
}

/** `robertbrown` is two `whole` words. `rbrown` and `robertb` are a whole one, and one that is `begun`. */
export function runTogether(plain: string, inAnyScript: boolean): { whole: Condition; begun: Condition } {
  const [whole, begun]: [Condition[], Condition[]] = [[], []];
  const canSplit =
    plain.length > NAME_LENGTH &&
    plain.length <= MAX_RUN_TOGETHER &&
    /^[\p{L}\p{M}]+$/u.test(plain) &&
    !/\p{Cs}|[\u{10000}-\u{10ffff}]/u.test(plain);
  for (let at = 1; canSplit && at < plain.length; at++) {
    const [left, right] = [plain.slice(0, at), plain.slice(at)];
    const [shorter, longer] = left.length <= right.length ? [left, right] : [right, left];
    const own = longer.startsWith(shorter)
      ? [severalBeginWith(2, [shorter, ...(inAnyScript ? keysForLatin(shorter) : [])])]
      : [];
    const isWord = (text: string): Condition => test('equals', WORDS, text);
    const isName = (text: string): Condition => test('equals', ['sound'], ...keysForLatin(text));
    if (shorter.length > 1) {
      whole.push(all(isWord(left), isWord(right), ...own));
      if (inAnyScript) whole.push(all(isName(left), isName(right), ...own));
    }
    if (at === 1) begun.push(all(isWord(right), test('prefix', WORDS, left), ...own));
    if (at >= NAME_LENGTH) begun.push(all(isWord(left), test('prefix', WORDS, right), ...own));
  }
  return { whole: any(...whole), begun: any(...begun) };
}

function eachInLatin(parts: readonly NamePart[]): Condition {
  const spellings = parts.map((part) => part.latin());
  const [first = [], second = []] = spellings;
  const shared = first.filter((latin) => second.includes(latin));
  // 李丽 is Li Li, and not just any Li.
  const own = shared.length > 0 ? [severalBeginWith(2, shared)] : [];
  return all(...spellings.map((each) => test('equals', ['word'], ...each)), ...own);
}

/** 王伟 for Wei Wang, 김민준 for Min-jun Kim, やまだたろう for Taro Yamada. */
export function inLatinLetters({ other: { splits } }: Forms): Condition {
  const [only, ...more] = splits[0] ?? [];
  const unsplit = only && more.length === 0 ? (only.latin()[0] ?? '') : '';
  return any(...splits.map(eachInLatin), runTogether(unsplit, false).whole);
}

/** A last syllable that is not finished yet, or initial consonants. */
export function whileTypingKorean(typed: string): Condition {
  if (!isHangul(typed)) return NEVER;
  const read = readInitials(typed);
  const syllables = read?.syllables ? [test('prefix', ['word'], read.syllables)] : [];
  return any(
    test('prefix', ['sound'], keystrokeKey(keystrokesOf(typed))),
    read ? all(test('prefix', ['sound'], initialsKey(read.initials)), ...syllables) : NEVER,
  );
}
