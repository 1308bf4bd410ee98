import type { Condition } from '../contracts/search-terms.js';
import { all, any, NEVER, test, WORDS } from './conditions.js';
import { severalBeginWith } from './own-words.js';
import { INSIDE_LENGTH, type Ways } from './ways.js';
import { type Group, joinWords, type Word } from './words.js';

type Choice = (ways: Ways) => Condition;

// No name is typed with more, and the conditions grow with the square of the number.
const MAX_COUNTED_WORDS = 6;

interface Rules {
  /** It is an ID or an address. */
  readonly isExact: boolean;
  /** Whether neighbouring words may be tried as one. */
  readonly canJoin: boolean;
  readonly waysOf: (word: Word) => Ways;
}

/** The words of a term, and conditions on all of them. */
export class Phrase {
  readonly words: readonly Ways[];
  readonly isExact: boolean;
  readonly canJoin: boolean;
  /** Whether each word needs one of its own. */
  readonly countsWords: boolean;
  readonly #groups: readonly { readonly words: readonly Ways[]; readonly joined: Ways | undefined }[];
  readonly #own: readonly { readonly isShort: boolean; readonly condition: Condition }[];

  constructor(groups: readonly Group[], { isExact, canJoin, waysOf }: Rules) {
    const everyWord: Ways[] = [];
    this.#groups = groups.map((group) => {
      const [words, joined] = [group.map(waysOf), joinWords(group)];
      for (const ways of words) everyWord.push(ways);
      return { words, joined: joined && waysOf(joined) };
    });
    this.words = everyWord;
    this.isExact = isExact;
    this.canJoin = canJoin && this.words.every(({ word }) => !word.unspaced && !/\d/.test(word.typed));
    // In `Anna Lee @anna`, the ID repeats the name.
    this.countsWords = !isExact && this.words.length > 1 && this.words.length <= MAX_COUNTED_WORDS;
    const beginsAnother = (short: Ways, at: number): boolean =>
      everyWord.some(({ plain }, place) => place !== at && plain.startsWith(short.plain));
    this.#own = this.countsWords && everyWord.some(beginsAnother) ? this.#ownWords() : [];
  }

  /** Every word matches in the way that `pick` chooses. `anne-marie` may match as two words or as one. */
  every(pick: Choice, how?: 'loosely'): Condition {
    const each = this.#groups.map(({ words, joined }) =>
      words.length === 1 && words[0] ? pick(words[0]) : any(all(...words.map(pick)), joined ? pick(joined) : NEVER),
    );
    // A longer word may lie inside another, and then does not begin it.
    for (const { isShort, condition } of this.#own) if (isShort || !how) each.push(condition);
    return all(...each);
  }

  /** Two neighbours match as one word, by `asOne`, and the others as `pick` chooses. */
  joined(pick: Choice, asOne: (text: string, isLast: boolean) => Condition): Condition {
    const { words } = this;
    if (!this.canJoin) return NEVER;
    return any(
      ...words.slice(1).map((word, at) => {
        const others = words.filter((_, other) => other !== at && other !== at + 1);
        return all(asOne((words[at]?.plain ?? '') + word.plain, at + 2 === words.length), ...others.map(pick));
      }),
    );
  }

  /** For each word that begins another, that the person has as many such words as the term. */
  #ownWords(): { isShort: boolean; condition: Condition }[] {
    return this.words.flatMap((short, at) => {
      const others = this.words.filter((other, place) => place !== at && other.plain.startsWith(short.plain));
      if (short.word.unspaced || others.length === 0) return [];
      const isOnlyLonger = others.length === 1 && others[0]?.plain !== short.plain;
      const nicknames = others.flatMap(({ other }) => other.nicknames).filter((name) => !name.startsWith(short.plain));
      const joined = this.#groups.filter(
        ({ words }) => words.includes(short) || others.some((other) => words.includes(other)),
      );
      const condition = any(
        severalBeginWith(others.length + 1, [short.plain, ...short.other.scriptKeys]),
        // In these cases the longer word does not take one that the shorter could have.
        isOnlyLonger ? short.whole : NEVER,
        test('equals', WORDS, ...nicknames),
        ...joined.map((group) => group.joined?.other.spelt ?? NEVER),
      );
      return [{ isShort: short.plain.length < INSIDE_LENGTH, condition }];
    });
  }
}
