import type { Condition, Field } from '../contracts/search-terms.js';
import { all, any, NEVER, test, TYPO_LENGTH, WORDS } from './conditions.js';
import { Forms } from './forms.js';
import { inLatinLetters, keysForLatin, runTogether, whileTypingKorean } from './joining.js';
import type { Nicknames } from './nicknames.js';
import { soundOf } from './spellings.js';
import { isAscii, windowsOf, type Word } from './words.js';

const TYPED: readonly Field[] = ['word', 'joined'];
export const PLAIN: readonly Field[] = ['word', 'plainWord', 'joined'];
export const INSIDE_LENGTH = 3;
const SOUND_LENGTH = 3;

export interface Liberties {
  /** Off for an ID or an address, where a near miss would invite the wrong person. */
  readonly typos: boolean;
  /** Nicknames, other scripts and words run together. Off for a long term too, which they would make dear. */
  readonly nicknames: Nicknames | undefined;
}

/** The ways in which one word of a term can match. The farther ones are worked out when they are first wanted. */
export class Ways {
  readonly word: Word;
  readonly plain: string;
  readonly wholeTyped: Condition;
  readonly whole: Condition;
  readonly startTyped: Condition;
  readonly start: Condition;
  readonly #forms: Forms;
  readonly #liberties: Liberties;
  #other: OtherWays | undefined;
  #loose: LooseWays | undefined;

  constructor(word: Word, liberties: Liberties) {
    const { typed, plain } = (this.#forms = new Forms(word));
    this.word = word;
    this.plain = plain;
    this.#liberties = liberties;
    this.wholeTyped = test('equals', TYPED, typed);
    this.startTyped = test('prefix', TYPED, typed);
    this.whole = any(test('equals', PLAIN, plain), typed === plain ? NEVER : this.wholeTyped);
    this.start = any(
      test('prefix', PLAIN, plain),
      typed === plain ? NEVER : this.startTyped,
      word.unspaced ? whileTypingKorean(typed) : NEVER,
    );
  }

  get other(): OtherWays {
    return (this.#other ??= this.#otherWays());
  }

  get loose(): LooseWays {
    return (this.#loose ??= this.#looseWays());
  }

  #otherWays(): OtherWays {
    const { plain } = this;
    const { nicknames: table } = this.#liberties;
    const { romanised, spellings, sounds } = this.#forms.other;
    const scriptKeys = table ? keysForLatin(plain) : [];
    const heard = plain.length < SOUND_LENGTH ? [] : isAscii(plain) ? [soundOf(plain)] : sounds;
    const otherwise = (op: 'equals' | 'prefix'): Condition =>
      any(
        test(op, ['spelling'], plain),
        test(op, WORDS, ...(table && romanised.length > 0 ? romanised : spellings)),
        test(op, ['sound'], ...scriptKeys),
        ...heard.map((sound) => test(sound.length < SOUND_LENGTH ? 'equals' : op, ['sound'], sound)),
      );
    const nicknames = table?.of(plain) ?? [];
    const speltWhole = any(this.whole, otherwise('equals'));
    const nickname = test('equals', WORDS, ...nicknames);
    return {
      scriptKeys,
      nicknames,
      script: test('equals', ['sound'], ...scriptKeys),
      speltWhole,
      nickname,
      named: any(speltWhole, nickname),
      spelt: any(this.start, otherwise('prefix'), nickname),
    };
  }

  #looseWays(): LooseWays {
    const { typed, plain } = this.#forms;
    const { typos, nicknames } = this.#liberties;
    const within = (text: string, words: readonly Field[], runs: readonly Field[]): Condition => {
      if (this.word.unspaced) return all(...windowsOf(text, true).map((window) => test('prefix', runs, window)));
      return text.length < INSIDE_LENGTH ? NEVER : test('contains', words, text);
    };
    // Edits count UTF-16 units, so letters that take two are left out.
    const mayHoldTypo = typos && plain.length >= TYPO_LENGTH - 1 && !/[\p{N}\u{10000}-\u{10ffff}]/u.test(plain);

    const insideTyped = any(this.startTyped, within(typed, ['word'], ['run']));
    const inside = any(
      this.other.spelt,
      within(plain, WORDS, ['run', 'plainRun']),
      typed === plain ? NEVER : insideTyped,
    );
    const latin = nicknames ? inLatinLetters(this.#forms) : NEVER;
    const typo: Condition = mayHoldTypo ? { op: 'near', text: plain } : NEVER;
    return { insideTyped, inside, latin, typo, anyhow: any(inside, latin, typo) };
  }

  /** As two words. */
  apart(inAnyScript: boolean): ReturnType<typeof runTogether> {
    return runTogether(this.#liberties.nicknames && !this.word.unspaced ? this.plain : '', inAnyScript);
  }
}

/** By another spelling or another name. `spelt` holds wherever any other does, and `loose.anyhow` wherever that does. */
interface OtherWays {
  /** What it may be in Chinese, Korean or kana, as keys. */
  readonly scriptKeys: readonly string[];
  /** The names that it stands for, in plain form. */
  readonly nicknames: readonly string[];
  readonly script: Condition;
  readonly speltWhole: Condition;
  readonly nickname: Condition;
  /** Whole, by any spelling or nickname. */
  readonly named: Condition;
  readonly spelt: Condition;
}

/** The ways that are tried only when the closer ones leave room. */
interface LooseWays {
  readonly insideTyped: Condition;
  readonly inside: Condition;
  /** Chinese, Korean or kana, for a name that is stored in Latin letters. */
  readonly latin: Condition;
  readonly typo: Condition;
  readonly anyhow: Condition;
}
