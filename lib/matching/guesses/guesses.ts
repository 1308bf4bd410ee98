/** What is tried when nobody matches. An index finds candidates by coarse conditions, and the kit then judges each. */
import type { Condition } from '../../contracts/search-terms.js';
import type { Analysis } from '../analysis.js';
import { all, any, holds, isNever, NEVER, test, TYPO_LENGTH, WORDS } from '../conditions.js';
import { expectedStage, joinStages, type Level, otherwiseStage, type Stage } from '../levels.js';
import type { Lexicon } from '../lexicon.js';
import type { Phrase } from '../phrase.js';
import { keystrokeKey } from '../scripts/hangul-typing.js';
import { isExact, type Term } from '../term.js';
import type { Ways } from '../ways.js';
import { cut, type Group, groupsOf, joinWords, normalise, type Word } from '../words.js';
import { koreanKeystrokes, onOtherLayouts } from './layouts.js';
import { Likeness } from './likeness.js';
import { withoutTitles } from './titles.js';
import { sharingLetters, swapsOf, TWO_TYPOS_LENGTH } from './typos.js';

export type GuessKind = 'layout' | 'fewer words' | 'sound' | 'typos';

export interface Verdict {
  readonly kind: GuessKind;
  /** Lower is better. It is below 2. */
  readonly cost: number;
}

/** Without a `cost`, it only brings candidates. */
interface GuessLevel extends Level<GuessKind> {
  readonly cost?: number;
}

interface Tools {
  readonly lexicon: Lexicon;
  readonly phraseOf: (groups: readonly Group[]) => Phrase;
}

// These bound the work that a term can cause.
const MAX_WORDS = 5;
const MAX_WORD_LENGTH = 24;
const MIN_LETTERS = 3;
const COST = { whole: 0, begun: 0.1, middleWord: 0.2, swap: 0.45, outerWord: 0.95 };

export class Guesses implements Stage<GuessLevel> {
  readonly levels: readonly GuessLevel[];
  readonly anyLevel: Condition;
  readonly #tools: Tools;
  readonly #likeness: Likeness | undefined;

  constructor(term: Term, tools: Tools) {
    this.#tools = tools;
    const text = term.pasted?.name ?? (term.isAddress || term.raw.trimStart().startsWith('@') ? '' : term.text);
    const bare = withoutTitles(text);
    const name = isExact(bare) ? undefined : this.#phraseOf(bare);
    const lettersOf = (each: string): string => each.replace(/[^\p{L}\p{N}]/gu, '');
    const isShorter = name && (term.pasted !== undefined || lettersOf(bare) !== lettersOf(text));
    // A name that comes with an address is taken at its word.
    const words = name && !term.pasted ? name.words : [];
    const groups = words.length > 0 ? groupsOf(bare, MAX_WORDS) : [];
    this.#likeness = words.length > 0 ? new Likeness(words, tools.lexicon) : undefined;

    const levels: GuessLevel[] = [
      ...(isShorter ? this.#asTyped('fewer words', name, !term.pasted) : []),
      ...(term.pasted || term.isAddress ? [] : this.#layouts(cut(term.raw))),
      { kind: 'fewer words', condition: this.#without(groups, 'middle'), cost: COST.middleWord },
      { kind: 'typos', condition: swapped(words), cost: COST.swap },
      { kind: 'sound', condition: this.#soundingAlike(words, false) },
      { kind: 'typos', condition: words.length === 1 ? mistyped(words, TYPO_LENGTH) : NEVER },
      { kind: 'typos', condition: mistyped(words, MIN_LETTERS) },
      { kind: 'sound', condition: this.#begunAlike(words) },
      { kind: 'fewer words', condition: this.#without(groups, 'outer'), cost: COST.outerWord },
    ];
    this.levels = levels.filter(({ condition }) => !isNever(condition));
    this.anyLevel = any(...this.levels.map(({ condition }) => condition));
  }

  /** For somebody who stands on that level. `undefined` if they are too far from the term. */
  judge(level: number, person: Analysis): Verdict | undefined {
    const { kind = 'sound', cost } = this.levels[level] ?? {};
    let best: Verdict | undefined = cost === undefined ? undefined : { kind, cost };
    if (cost !== undefined && cost <= COST.begun) return best;
    for (const name of person.names) {
      const difference = this.#likeness?.to(name);
      if (difference && difference.cost < (best?.cost ?? Infinity)) best = difference;
    }
    // This level only brought them as a candidate, but a later one may take them as they are.
    const later = best
      ? undefined
      : this.levels.slice(level).find((each) => each.cost !== undefined && holds(each.condition, person.keys));
    return later?.cost === undefined ? best : { kind: later.kind, cost: later.cost };
  }

  /** `undefined` for text that is too short, too long, or has a number in it. */
  #phraseOf(text: string): Phrase | undefined {
    const groups = groupsOf(text, MAX_WORDS + 1);
    const words = groups.flat().map(({ typed }) => typed);
    const isFit = (word: string): boolean =>
      word.length <= MAX_WORD_LENGTH && !/[\p{N}\u{10000}-\u{10ffff}]/u.test(word);
    const isName =
      words.length <= MAX_WORDS &&
      words.every(isFit) &&
      words.join('').length >= (/^[ -~]*$/.test(text) ? MIN_LETTERS : 2);
    return isName ? this.#tools.phraseOf(groups) : undefined;
  }

  #asTyped(kind: GuessKind, phrase: Phrase, alsoBegun = true): GuessLevel[] {
    return [
      { kind, condition: phrase.every(({ whole }) => whole), cost: COST.whole },
      {
        kind,
        condition: alsoBegun ? joinStages([expectedStage(phrase), otherwiseStage(phrase)]).anyLevel : NEVER,
        cost: COST.begun,
      },
    ];
  }

  #layouts(raw: string): GuessLevel[] {
    const keys = koreanKeystrokes(raw).map(keystrokeKey);
    const phrases = onOtherLayouts(raw).flatMap((text) =>
      text.length < MIN_LETTERS ? [] : (this.#phraseOf(normalise(text)) ?? []),
    );
    const begun = phrases.map((phrase) => phrase.every(({ start }) => start));
    return [
      {
        kind: 'layout',
        condition: any(
          test('equals', ['sound'], ...keys),
          ...phrases.map((phrase) => phrase.every(({ whole }) => whole)),
        ),
        cost: COST.whole,
      },
      { kind: 'layout', condition: any(test('prefix', ['sound'], ...keys), ...begun), cost: COST.begun },
    ];
  }

  /** The term less some words or its initials, as long as two words are left. */
  #without(groups: readonly Group[], which: 'middle' | 'outer'): Condition {
    const last = groups.length - 1;
    const isInner = (at: number): boolean => at > 0 && at < last;
    const choices =
      which === 'outer'
        ? [groups.slice(1), groups.slice(0, -1), last > 2 ? groups.slice(0, 2) : [], last > 2 ? groups.slice(-2) : []]
        : [
            ...groups.map((_, at) => (isInner(at) ? groups.toSpliced(at, 1) : [])),
            last > 2 ? groups.filter((_, at) => !isInner(at)) : [],
            groups.filter((group) => group.some(({ typed }) => typed.length > 1)),
            withOneInitial(groups),
            ...withHalfADoubleName(groups),
          ];
    const beingTyped = which === 'middle' ? groups.at(-1)?.at(-1)?.typed : undefined;
    return any(
      ...choices
        .filter((kept) => kept.length > 1 && kept.flat().length < groups.flat().length)
        .map((kept) =>
          this.#tools
            .phraseOf(kept)
            .every((ways) =>
              ways.word.typed === beingTyped || ways.plain.length === 1 ? ways.other.spelt : ways.other.named,
            ),
        ),
    );
  }

  /** The last word begins like one of the name, and those before it sound alike. */
  #begunAlike(words: readonly Ways[]): Condition {
    const last = words.at(-1);
    if (!last) return NEVER;
    const begun = test('prefix', ['sound'], ...this.#tools.lexicon.formsOf(last.word).skeletons);
    return all(this.#soundingAlike(words.slice(0, -1), false), begun);
  }

  /** Each word shares a skeleton with a word of the name. Two neighbours may do so as one, but only once. */
  #soundingAlike(words: readonly Ways[], hasJoined: boolean): Condition {
    const [first, second] = words;
    if (!first) return NEVER;
    const alike = (word: Word | undefined): Condition =>
      test('equals', ['sound'], ...(word ? this.#tools.lexicon.formsOf(word).skeletons : []));
    const then = (condition: Condition, rest: readonly Ways[], joined: boolean): Condition =>
      rest.length === 0 ? condition : all(condition, this.#soundingAlike(rest, joined));
    return any(
      then(any(alike(first.word), first.other.named), words.slice(1), hasJoined),
      second && !hasJoined
        ? then(alike(joinWords([first.word, second.word])), words.slice(2), words.length > 4)
        : NEVER,
    );
  }
}

/** `J. R. Smith` as `J. Smith`, and `Петров И.С.` as `Петров И.` */
function withOneInitial(groups: readonly Group[]): Group[] {
  const first = groups.flat().find(({ typed }) => typed.length === 1);
  return groups
    .map((group) => group.filter((word) => word.typed.length > 1 || word === first))
    .filter(({ length }) => length > 0);
}

const SYLLABLE = /^[^aeiou]{0,3}[aeiouwy]{0,3}(?:ng|ck|[hklmnp])?$/;

/** `Klaus-Peter Hoffmann` as `Klaus Hoffmann`, and as `Peter Hoffmann`. Syllables, as in `Seo-yeon`, are no names by themselves. */
const withHalfADoubleName = (groups: readonly Group[]): Group[][] =>
  groups.flatMap((group, at) =>
    group.length === 2 && !group.every(({ typed }) => SYLLABLE.test(typed))
      ? group.flatMap((word) => (word.typed.length > MIN_LETTERS ? [groups.with(at, [word])] : []))
      : [],
  );

/** A word that is too short for any other typo has two letters swapped, which seldom makes another name. The others are whole, or the last is begun. */
function swapped(words: readonly Ways[]): Condition {
  const asTyped = words.map(({ start, whole }, at) => (at === words.length - 1 ? start : whole));
  return any(
    ...words.map(({ word, plain }, at) =>
      word.unspaced || plain.length !== TYPO_LENGTH - 1
        ? NEVER
        : all(test('equals', WORDS, ...swapsOf(plain)), ...asTyped.toSpliced(at, 1)),
    ),
  );
}

/** One word has two typos, or is the last and has one before it is finished. The others are whole. */
function mistyped(words: readonly Ways[], runLength: number): Condition {
  return any(
    ...words.map(({ word, plain }, at) => {
      const least = at === words.length - 1 ? TYPO_LENGTH : TWO_TYPOS_LENGTH - 1;
      if (word.unspaced || plain.length < least) return NEVER;
      return all(...words.toSpliced(at, 1).map(({ whole }) => whole), sharingLetters(plain, runLength));
    }),
  );
}
