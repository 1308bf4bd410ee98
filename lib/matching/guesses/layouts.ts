import { keystrokesOf } from '../scripts/hangul-typing.js';

// The same keys, in the same order: without Shift, and then those whose Latin side is no letter, with it.
const LATIN = '`qwertyuiop[]asdfghjkl;\'zxcvbnm,.~{}:"<>';
const RUSSIAN = 'ёйцукенгшщзхъфывапролджэячсмитьбюёхъжэбю';

function retyped(text: string, from: string, to: string): string | undefined {
  const letters = Array.from(text.toLowerCase(), (letter) => (/[ -]/.test(letter) ? letter : to[from.indexOf(letter)]));
  return letters.includes(undefined) ? undefined : letters.join('');
}

/** What was meant, if the keyboard was set to Latin letters in place of Russian, or to Russian or Korean in place of Latin. */
export function onOtherLayouts(raw: string): string[] {
  const fromKorean = keystrokesOf(raw.normalize('NFKC'));
  const isKorean = fromKorean !== raw && /^[a-z -]+$/i.test(fromKorean) && /\p{sc=Hang}/u.test(raw);
  return [retyped(raw, LATIN, RUSSIAN), retyped(raw, RUSSIAN, LATIN), isKorean ? fromKorean : undefined].filter(
    (text) => text !== undefined,
  );
}

/** The keystrokes, if it could be Korean that was typed with the keyboard set to Latin letters. */
export function koreanKeystrokes(raw: string): string[] {
  if (!/^[a-z ]{4,}$/i.test(raw)) return [];
  const keys = raw.replaceAll(' ', '');
  // Shift matters for a few keys only, and a capital may also be a phone's doing.
  return [...new Set([keys.replace(/[^QWERTOP]/g, (key) => key.toLowerCase()), keys.toLowerCase()])];
}
