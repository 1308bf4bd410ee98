import { holds, NEVER } from './conditions.js';
import { Guesses } from './guesses/guesses.js';
import { expectedStage, looseStage, otherwiseStage, type Stage, wholesOf } from './levels.js';
import type { Lexicon } from './lexicon.js';
import { canShareOut } from './own-words.js';
import type { WordKeys } from './person-words.js';
import type { Phrase } from './phrase.js';
import type { Term } from './term.js';
import type { Group } from './words.js';

const NOTHING: Stage = { levels: [], anyLevel: NEVER };

/**
 * A term as conditions on keys: an index can run them, and so can a loop over live rows. They come in four stages, and a
 * later one is worked out only if it is needed.
 */
export class Query {
  readonly term: Term;
  /** It has no levels when the term holds nothing to match. */
  readonly expected: Stage;
  readonly #phrase: Phrase;
  readonly #lexicon: Lexicon;
  readonly #phraseOf: (groups: readonly Group[], isExact?: boolean) => Phrase;
  #otherwise: Stage | undefined;
  #loose: Stage | undefined;
  #guesses: Guesses | undefined;

  constructor(term: Term, lexicon: Lexicon, phraseOf: (groups: readonly Group[], isExact?: boolean) => Phrase) {
    this.term = term;
    this.#lexicon = lexicon;
    this.#phraseOf = phraseOf;
    this.#phrase = phraseOf(term.groups, term.isExact);
    this.expected = term.groups.length === 0 ? NOTHING : expectedStage(this.#phrase, wholesOf(term));
  }

  get otherwise(): Stage {
    return (this.#otherwise ??= this.term.groups.length === 0 ? NOTHING : otherwiseStage(this.#phrase));
  }

  get loose(): Stage {
    return (this.#loose ??= this.term.groups.length === 0 ? NOTHING : looseStage(this.#phrase));
  }

  get guesses(): Guesses {
    return (this.#guesses ??= new Guesses(this.term, { lexicon: this.#lexicon, phraseOf: this.#phraseOf }));
  }

  get hasSeveralWords(): boolean {
    return this.#phrase.words.length > 1;
  }

  /**
   * False if two words of the term can only have matched the same word, as `bob robert` does in Robert Brown. A word that matches
   * none by itself has matched several together, and takes none away.
   */
  hasOwnWords({ name, localpart }: WordKeys): boolean {
    if (!this.#phrase.countsWords) return true;
    const choices = this.#phrase.words.map(({ word, loose }) => {
      const among = (words: WordKeys['name'], first: number): number[] =>
        words.flatMap((keys, at) => (!word.unspaced && holds(loose.anyhow, keys) ? [first + at] : []));
      // A localpart mostly repeats the name.
      const inName = among(name, 0);
      return inName.length > 0 ? inName : among(localpart, name.length);
    });
    return canShareOut(choices.filter(({ length }) => length > 0));
  }
}
