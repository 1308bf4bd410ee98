import { TYPO_LENGTH } from '../conditions.js';
import type { Forms } from '../forms.js';
import type { Lexicon } from '../lexicon.js';
import { distanceToBeginning, soundDistance } from '../sounds/distance.js';
import type { Pronunciation } from '../sounds/sound.js';
import type { Ways } from '../ways.js';
import { isAscii, joinWords, mayHoldCompound, type Word } from '../words.js';
import { TWO_TYPOS_LENGTH, typosBetween } from './typos.js';

/** How far a name is from a term, and what makes most of that. */
export interface Difference {
  readonly kind: 'sound' | 'typos';
  readonly cost: number;
}

const COST = {
  nickname: 0.15,
  beginning: 0.25,
  joined: 0.2,
  oneTypo: 0.45,
  unfinishedTypo: 0.5,
  twoTypos: 0.55,
  spareWord: 0.1,
};
/** A sound-alike is never as good as the word itself. A longer word may differ more, and so may one in another script. */
const SOUND = { least: 0.05, perLetter: 0.08, acrossScripts: 0.3, unfinished: 0.15, joined: 0.3 };
/** For the whole name. Above this, most of those found are strangers. */
const MAX_TOTAL = { least: 0.5, perLetter: 0.052, typos: 0.62 };
const MAX_ONE_WORD = { least: 0.35, perLetter: 0.085 };
const MAX_NAME_WORDS = 8;
const SAME: Difference = { kind: 'sound', cost: 0 };

/** One word, or two neighbours as one. */
interface Unit {
  /** Its words, as bits. */
  readonly places: number;
  readonly forms: Forms;
}

interface TermUnit extends Unit {
  readonly nicknames: readonly string[];
  readonly isLast: boolean;
  readonly spoken: Pronunciation | undefined;
  readonly known: Map<string, Difference | undefined>;
}

/** Judges names by how like a term they are, word by word and in any order. */
export class Likeness {
  readonly #lexicon: Lexicon;
  readonly #units: readonly TermUnit[];
  readonly #count: number;
  readonly #letters: number;

  constructor(words: readonly Ways[], lexicon: Lexicon) {
    this.#lexicon = lexicon;
    this.#count = words.length;
    this.#letters = words.reduce((sum, { plain }) => sum + plain.length, 0);
    this.#units = this.#unitsOf(
      words.map(({ word }) => word),
      true,
    ).map((unit) => ({
      ...unit,
      nicknames: words[Math.log2(unit.places)]?.other.nicknames ?? [],
      isLast: unit.places >= 1 << (words.length - 1),
      spoken: unit.forms.pronounce(),
      known: new Map(),
    }));
  }

  /** `undefined` if it is too far. */
  to(name: readonly Word[]): Difference | undefined {
    const words = name.slice(0, MAX_NAME_WORDS);
    const units = this.#unitsOf(words, mayHoldCompound(words));
    const best = this.#best(0, 0, units, words.length);
    if (!best) return undefined;
    const letters = Math.max(
      this.#letters,
      words.reduce((sum, { typed }) => sum + typed.length, 0) * (this.#count / words.length),
    );
    const { least, perLetter } = this.#count === 1 ? MAX_ONE_WORD : MAX_TOTAL;
    const most = best.kind === 'typos' ? MAX_TOTAL.typos : Math.max(least, letters * perLetter);
    // One word is not meant to be the whole name.
    const spare = this.#count === 1 ? (words.length - 1) * COST.spareWord : 0;
    return best.cost - spare <= most ? best : undefined;
  }

  /** The best way to pair the term's words from `first` on with those of the name that are not `taken`. */
  #best(first: number, taken: number, units: readonly Unit[], spare: number): Difference | undefined {
    if (first >= this.#count) return { kind: 'sound', cost: spare * COST.spareWord };
    let best: Difference | undefined;
    for (const typed of this.#units) {
      const size = typed.places === 1 << first ? 1 : typed.places === 3 << first ? 2 : 0;
      for (const { places, forms } of size > 0 ? units : []) {
        if (places & taken) continue;
        const isPair = (places & (places - 1)) !== 0;
        const key = isPair ? ` ${forms.typed}` : forms.typed;
        if (!typed.known.has(key))
          typed.known.set(key, (isPair || size > 1 ? joinedDifference : differenceOf)(typed, forms));
        const here = typed.known.get(key);
        const rest = here && this.#best(first + size, taken | places, units, spare - (isPair ? 2 : 1));
        if (here && rest && here.cost + rest.cost < (best?.cost ?? Infinity))
          best = { kind: here.kind === 'typos' ? here.kind : rest.kind, cost: here.cost + rest.cost };
      }
    }
    return best;
  }

  #unitsOf(words: readonly Word[], withPairs: boolean): Unit[] {
    const units = words.map((word, at) => ({ places: 1 << at, forms: this.#lexicon.formsOf(word) }));
    for (let at = 0; withPairs && at < words.length - 1; at++) {
      const pair = joinWords(words.slice(at, at + 2));
      if (pair) units.push({ places: 3 << at, forms: this.#lexicon.formsOf(pair) });
    }
    return units;
  }
}

/** Two words as one must be close, or a short word would be swallowed by its neighbour. */
function joinedDifference(typed: TermUnit, stored: Forms): Difference | undefined {
  const cost = soundCost(typed, stored);
  return cost <= SOUND.joined ? { kind: 'sound', cost: COST.joined + cost } : undefined;
}

function differenceOf(typed: TermUnit, stored: Forms): Difference | undefined {
  const { plain } = typed.forms;
  if (plain === stored.plain) return SAME;
  if (typed.nicknames.includes(stored.plain)) return { kind: 'sound', cost: COST.nickname };
  const [sound, typos] = [soundCost(typed, stored), typoCost(typed, stored.plain)];
  const cost = Math.min(sound, typos, beginningCost(typed, stored));
  return cost === Infinity ? undefined : { kind: cost === typos ? 'typos' : 'sound', cost };
}

/** In another script, only a last word that follows a finished one may be unfinished. */
function beginningCost({ forms, spoken, isLast, places }: TermUnit, stored: Forms): number {
  if (stored.plain.startsWith(forms.plain)) return COST.beginning;
  const other = isLast && places > 1 && isAscii(forms.plain) !== isAscii(stored.plain) && spoken && stored.pronounce();
  if (!spoken || !other) return Infinity;
  const distance = distanceToBeginning(spoken, other);
  return distance <= SOUND.unfinished ? COST.beginning + distance : Infinity;
}

function soundCost({ spoken, forms }: TermUnit, stored: Forms): number {
  const other = spoken && stored.skeletons.some((skeleton) => forms.skeletons.includes(skeleton)) && stored.pronounce();
  // Two scripts that both leave their vowels out have too little to go by.
  if (!spoken || !other || (spoken.omitsVowels && other.omitsVowels)) return Infinity;
  const letters = Math.max(forms.plain.length, stored.plain.length);
  const most = letters * SOUND.perLetter + (isAscii(forms.plain) === isAscii(stored.plain) ? 0 : SOUND.acrossScripts);
  const distance = soundDistance(spoken, other);
  return distance <= most ? SOUND.least + distance : Infinity;
}

function typoCost({ forms: { plain }, isLast }: TermUnit, stored: string): number {
  const extra = stored.length - plain.length;
  if (Math.max(plain.length, stored.length) < TYPO_LENGTH || extra < -2 || (extra > 2 && !isLast)) return Infinity;
  if (isAscii(plain) !== isAscii(stored)) return Infinity;
  const { whole, beginning } = typosBetween(plain, stored);
  if (whole === 1) return COST.oneTypo;
  // People seldom miss the first letter, and other names often differ in just that.
  if (plain[0] !== stored[0] && !stored.startsWith(plain.charAt(1) + plain.charAt(0))) return Infinity;
  if (beginning === 1 && isLast && plain.length >= TYPO_LENGTH && extra > 0) return COST.unfinishedTypo;
  return whole === 2 && stored.length >= TWO_TYPOS_LENGTH && plain.length >= TWO_TYPOS_LENGTH - 1
    ? COST.twoTypos
    : Infinity;
}
