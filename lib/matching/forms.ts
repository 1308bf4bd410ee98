import { fold } from './folding.js';
import { ALPHABETS, SYLLABARIES } from './scripts/all.js';
import { pronounceLatin, speltOut } from './scripts/latin.js';
import type { Alphabet, NamePart } from './scripts/script.js';
import { skeletonsOf } from './sounds/skeleton.js';
import type { Pronunciation } from './sounds/sound.js';
import { soundOf } from './spellings.js';
import { isAscii, type Word } from './words.js';

const NONE: readonly never[] = [];
const MAX_SKELETONS = 8;
const MAX_SPOKEN_LENGTH = 32;

/** The ways to write one word. The dearer ones are worked out when they are first wanted. */
export class Forms {
  readonly typed: string;
  /** Without what people leave out when they type. */
  readonly plain: string;
  /** In Latin letters, by each custom of its script. Empty for a word in Latin letters. */
  readonly romanised: readonly string[] = NONE;
  /** Other ways to write it, in ASCII. */
  readonly spellings: readonly string[] = NONE;
  /** What its romanisations sound like. */
  readonly sounds: readonly string[] = NONE;
  /** For Chinese, Korean and kana: the ways to take it apart into names. */
  readonly splits: readonly (readonly NamePart[])[] = NONE;
  readonly #alphabet: Alphabet | undefined;
  #skeletons: readonly string[] | undefined;

  constructor({ typed, unspaced }: Word) {
    this.typed = typed;
    this.plain = fold(typed);
    if (isAscii(typed)) return;
    this.#alphabet = ALPHABETS.find(({ letters }) => letters.test(typed));
    if (unspaced) {
      // Kana need their voicing marks, and Chinese its simplified forms.
      const word = /[ぁ-ヺ]/.test(typed) ? typed : this.plain;
      this.splits = SYLLABARIES.find(({ letters }) => letters.test(word))?.split(word) ?? NONE;
    } else if (this.#alphabet) {
      this.romanised = [...new Set(this.#alphabet.romanise?.(typed))].filter(Boolean);
      this.spellings = this.romanised.slice(0, 1);
      this.sounds = [...new Set(this.romanised.map(soundOf))];
    } else this.spellings = speltOut(typed);
  }

  /** `undefined` for a number, and for a script whose sounds we do not know. */
  pronounce(): Pronunciation | undefined {
    if (this.typed.length > MAX_SPOKEN_LENGTH) return undefined;
    if (this.#alphabet) return this.#alphabet.pronounce(this.typed);
    return /^[a-z]+$/.test(this.plain) ? pronounceLatin(this.plain) : undefined;
  }

  /** As keys. */
  get skeletons(): readonly string[] {
    if (this.#skeletons) return this.#skeletons;
    const spoken = this.pronounce();
    return (this.#skeletons = spoken ? skeletonsOf(spoken, MAX_SKELETONS).map((skeleton) => `#${skeleton}`) : NONE);
  }
}
