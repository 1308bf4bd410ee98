import { Memo } from '../runtime/memo.js';
import { Forms } from './forms.js';
import { type Group, isAscii, joinWords, type Word, wordsOf } from './words.js';

const MAX_REMEMBERED = 25_000;

/** The forms of words. Names repeat, and are dear to analyse, so they are remembered. */
export class Lexicon {
  readonly #known = new Memo<Forms>(MAX_REMEMBERED);
  // A whole Chinese or Korean name is one word, and seldom comes again once its person is done with.
  readonly #knownUnspaced = new Memo<Forms>(500);

  formsOf(word: Word & { forms?: Forms }): Forms {
    const known = word.unspaced ? this.#knownUnspaced : this.#known;
    // Kept on the word too, since each is asked about several times, and a look-up has to read all its letters.
    return (word.forms ??= known.get(word.typed) ?? known.set(word.typed, new Forms(word)));
  }

  /** As `formsOf(word).plain`, but a staff number or a joined name is not remembered. */
  plainOf(word: Word): string {
    return isAscii(word.typed) ? word.typed : this.formsOf(word).plain;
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
      phrase += this.plainOf(word);
      previous = word;
    }
    return phrase;
  }
}
