/** Korean as it is typed: letter by letter, with the syllables forming on the way, or as initial consonants alone. */
import { once } from '../../runtime/once.js';

// The keys of the standard two-set keyboard, for each block of letters in Unicode's order. Capitals need Shift.
const KEYS = [
  [0x1100, 'r R s e E f a q Q t T d w W c z x v g'],
  [0x111a, 'fg'],
  [0x1121, 'qt'],
  [0x1161, 'k o i O j p u P h hk ho hl y n nj np nl b m ml l'],
  [0x11a8, 'r R rt s sw sg e f fr fa fq ft fx fv fg a q qt t T d w c z x v g'],
] as const;

const keys = once(
  () =>
    new Map(
      KEYS.flatMap(([first, row]) => row.split(' ').map((key, at) => [String.fromCharCode(first + at), key] as const)),
    ),
);

export const isHangul = (word: string): boolean =>
  /^[가-힣\u1100-\u1112\u111a\u1121\u1161-\u1175\u11a8-\u11c2]+$/.test(word);

/** What is pressed for it. Whatever an input method shows on the way to a word, its keys are a beginning of the word's. */
export const keystrokesOf = (word: string): string =>
  Array.from(word.normalize('NFD'), (letter) => keys().get(letter) ?? letter).join('');

/** ㄱㅁㅈ for 김민준, as keystrokes. */
export const initialsOf = (word: string): string =>
  keystrokesOf(word.normalize('NFD').replace(/[^\u1100-\u1112]/g, ''));

/** For a word such as ㄱㅁㅈ or 김ㅁㅈ. An input method joins some pairs of consonants into one sign, which is still two keystrokes. */
export function readInitials(word: string): { syllables: string; initials: string } | undefined {
  const [, syllables = '', consonants = ''] = /^([가-힣]*)([\u1100-\u1121\u11a8-\u11c2]+)$/.exec(word) ?? [];
  const typed = keystrokesOf(consonants);
  return typed.length > 1 ? { syllables, initials: initialsOf(syllables) + typed } : undefined;
}

export const keystrokeKey = (keystrokes: string): string => `>${keystrokes}`;
export const initialsKey = (initials: string): string => `<${initials}`;
