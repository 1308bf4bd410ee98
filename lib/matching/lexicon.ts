import { Memo } from '../runtime/memo.js';
import { Forms } from './forms.js';
import type { Word } from './words.js';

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
}
