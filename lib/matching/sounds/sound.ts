/**
 * Words of any script as sounds, in one small alphabet:
 *
 * - `a e i o u` are vowels, and `y w h` are as in English.
 * - `b p f v t d k g s z l r m n` are as in English too.
 * - `T` is th, `X` is kh, `S` is sh, `C` is ch, `Z` is zh, `J` is j, and `c` is ts.
 */
import { longestRow } from '../tables.js';

const ALPHABET = 'aeiouywhbpfvtdTkgXszSCZJclrmn';

/** A set of sounds, as bits. */
export const setOf = (letters: string): number =>
  Array.from(letters).reduce((set, letter) => set | (1 << ALPHABET.indexOf(letter)), 0);

/** One place in a word. Most scripts leave open which of several sounds stands there. */
export interface Sound {
  /** The sounds that it may be, the likeliest first. */
  readonly letters: string;
  readonly set: number;
  /** Others often leave it out. */
  readonly isOptional: boolean;
}

export interface Pronunciation {
  readonly sounds: readonly Sound[];
  /** Its script leaves short vowels out. */
  readonly omitsVowels: boolean;
}

/**
 * Reads a word by a table whose rows are some letters and then their sounds. `ch CXk` is one sound that may be any of three, `x k s`
 * is two sounds, and `h h?` is optional. The longest row that fits is taken, and a letter without a row is passed over.
 */
export function soundTable(text: string): (word: string) => Sound[] {
  const rowAt = longestRow(text, (sounds) => sounds.map(soundFrom));
  return (word) => {
    const sounds: Sound[] = [];
    for (let at = 0; at < word.length;) {
      const row = rowAt(word, at);
      if (row) for (const sound of row.to) sounds.push(sound);
      at += row?.from.length ?? 1;
    }
    return sounds;
  };
}

function soundFrom(written: string): Sound {
  const letters = written.replace('?', '');
  return { letters, set: setOf(letters), isOptional: written.endsWith('?') };
}
