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

/** How else a word is written. */
interface Writings {
  /** In Latin letters, by each custom of its script. Empty for a word in Latin letters. */
  readonly romanised: readonly string[];
  /** Other ways to write it, in ASCII. */
  readonly spellings: readonly string[];
  /** What its romanisations sound like. */
  readonly sounds: readonly string[];
  /** For Chinese, Korean and kana: the ways to take it apart into names. */
  readonly splits: readonly (readonly NamePart[])[];
}

const NO_OTHER: Writings = { romanised: NONE, spellings: NONE, sounds: NONE, splits: NONE };

const distinct = (texts: readonly string[]): string[] =>
  texts.filter((text, at) => text !== '' && texts.indexOf(text) === at);

/** The ways to write one word. The dearer ones are worked out when they are first wanted. */
export class Forms {
  readonly typed: string;
  /** Without what people leave out when they type. */
  readonly plain: string;
  readonly #unspaced: boolean;
  #other: Writings | undefined;
  #skeletons: readonly string[] | undefined;

  constructor({ typed, unspaced }: Word) {
    this.typed = typed;
    this.plain = fold(typed);
    this.#unspaced = unspaced;
  }

  get other(): Writings {
    return (this.#other ??= isAscii(this.typed) ? NO_OTHER : this.#writings());
  }

  get #alphabet(): Alphabet | undefined {
    return isAscii(this.plain) ? undefined : ALPHABETS.find(({ letters }) => letters.test(this.typed));
  }

  #writings(): Writings {
    const { typed } = this;
    if (this.#unspaced) {
      // Kana need their voicing marks, and Chinese its simplified forms.
      const word = /[ぁ-ヺ]/.test(typed) ? typed : this.plain;
      return { ...NO_OTHER, splits: SYLLABARIES.find(({ letters }) => letters.test(word))?.split(word) ?? NONE };
    }
    const alphabet = this.#alphabet;
    if (!alphabet) return { ...NO_OTHER, spellings: speltOut(typed) };
    const romanised = distinct(alphabet.romanise?.(typed) ?? NONE);
    return { romanised, spellings: romanised.slice(0, 1), sounds: distinct(romanised.map(soundOf)), splits: NONE };
  }

  /** `undefined` for a number, and for a script whose sounds we do not know. */
  pronounce(): Pronunciation | undefined {
    if (this.typed.length > MAX_SPOKEN_LENGTH) return undefined;
    const alphabet = this.#alphabet;
    if (alphabet) return alphabet.pronounce(this.typed);
    return /^[a-z]+$/.test(this.plain) ? pronounceLatin(this.plain) : undefined;
  }

  /** As keys. */
  get skeletons(): readonly string[] {
    if (this.#skeletons) return this.#skeletons;
    const spoken = this.pronounce();
    return (this.#skeletons = spoken ? skeletonsOf(spoken, MAX_SKELETONS).map((skeleton) => `#${skeleton}`) : NONE);
  }
}
