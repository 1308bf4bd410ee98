import { boundedMap } from '../runtime/bounded-map.js';
import { fold } from './folding.js';
import { type Spellings, spellingsOf } from './spellings.js';
import { type Group, isAscii, joinWords, type Word, wordsOf } from './words.js';

export interface Forms extends Spellings {
  readonly plain: string;
}

const MAX_REMEMBERED = 20_000;
// Whole Chinese and Korean names are single words, and would crowd everything else out of the memory.
const HAS_ONE_FORM = /^[\p{Unified_Ideograph}가-힣]+$/u;
const NONE: readonly string[] = [];

/** The forms of words. Names repeat, and the ones beyond ASCII are dear to analyse, so those are remembered. */
export class Lexicon {
  readonly #known = boundedMap<Forms>(MAX_REMEMBERED);

  formsOf({ typed, unspaced }: Word): Forms {
    if (unspaced ? HAS_ONE_FORM.test(typed) : isAscii(typed)) return { plain: typed, spellings: NONE, sounds: NONE };
    let forms = this.#known.get(typed);
    if (!forms) {
      forms = { plain: fold(typed), ...spellingsOf(typed) };
      this.#known.set(typed, forms);
    }
    return forms;
  }

  /** A whole name in plain form: with its punctuation as spaces, and left out. */
  plainNames(groups: readonly Group[]): string[] {
    const apart = this.#phrase(wordsOf(groups));
    if (groups.every((group) => group.length === 1)) return [apart];
    return [
      apart,
      this.#phrase(
        wordsOf(
          groups.map((group) => {
            const joined = joinWords(group);
            return joined ? [joined] : group;
          }),
        ),
      ),
    ];
  }

  #phrase(words: readonly Word[]): string {
    let phrase = '';
    let previous: Word | undefined;
    for (const word of words) {
      if (previous && !(previous.unspaced && word.unspaced)) phrase += ' ';
      phrase += this.formsOf(word).plain;
      previous = word;
    }
    return phrase;
  }
}
