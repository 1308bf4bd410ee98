import type { Pronunciation } from '../sounds/sound.js';

/** A script with letters for sounds, and spaces between words. */
export interface Alphabet {
  readonly letters: RegExp;
  /** The word in Latin letters, by each custom, the commonest first. A script without vowels has no such rule. */
  romanise?(typed: string): readonly string[];
  pronounce(typed: string): Pronunciation;
}

/** A family name or a given name, in Chinese, Korean or kana. */
export interface NamePart {
  /** What a term in Latin letters finds it by. Each starts with its script's mark. */
  readonly keys: readonly string[];
  /** How it is written where a name is stored in Latin letters. */
  latin(): readonly string[];
}

/** A script with signs for syllables, in which a whole name is often one word. */
export interface Syllabary {
  readonly letters: RegExp;
  /** The ways to take a word apart, the likeliest first. */
  split(plain: string): readonly (readonly NamePart[])[];
  /** The keys that a word in Latin letters may stand for. */
  keysForLatin(latin: string): readonly string[];
}
