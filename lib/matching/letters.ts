/** What each character is to a word. Unicode's classes are slow to test, so each character is tested once. */

export const Letter = { None: 1, Mark: 2, Spaced: 3, Unspaced: 4 } as const;
export type Letter = (typeof Letter)[keyof typeof Letter];

const UNSPACED = /[\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}]/u;

/** `judge` gives a number from 1 to 255. It is remembered for the characters that take one UTF-16 unit. */
export function perCharacter<T extends number>(judge: (character: string) => T): (codePoint: number) => T {
  const known = new Uint8Array(0x10000);
  return (codePoint) =>
    codePoint > 0xffff
      ? judge(String.fromCodePoint(codePoint))
      : ((known[codePoint] ||= judge(String.fromCharCode(codePoint))) as T);
}

export const letterOf = perCharacter<Letter>((character) => {
  if (character <= '\x7f') return /[a-z0-9]/i.test(character) ? Letter.Spaced : Letter.None;
  if (/[\p{L}\p{N}]/u.test(character)) return UNSPACED.test(character) ? Letter.Unspaced : Letter.Spaced;
  return /\p{M}/u.test(character) ? Letter.Mark : Letter.None;
});

/** Unicode's normal forms treat it the same whatever stands beside it: it is no mark, no part of a Korean syllable and no half of a pair. */
export const standsAlone = (unit: number): boolean =>
  (unit < 0x1100 || unit > 0x11ff) && (unit < 0xd800 || unit > 0xdfff) && letterOf(unit) !== Letter.Mark;
