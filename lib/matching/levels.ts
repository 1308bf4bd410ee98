import type { Condition, Field } from '../contracts/search-terms.js';
import { all, any, isNever, test, TYPO_LENGTH } from './conditions.js';
import type { Lexicon } from './lexicon.js';
import { soundOf } from './spellings.js';
import type { Term } from './term.js';
import { isAscii, joinWords, windowsOf, type Word } from './words.js';

/** Why somebody matched, from best to worst. */
export type MatchKind = 'id' | 'address' | 'name' | 'words' | 'beginning' | 'spelling' | 'inside' | 'typo';

/** One step of the ranking. A person stands on the first level whose condition holds. */
export interface Level {
  readonly kind: MatchKind;
  readonly condition: Condition;
}

const TYPED: readonly Field[] = ['word', 'joined'];
const PLAIN: readonly Field[] = ['word', 'plainWord', 'joined'];
const WORDS: readonly Field[] = ['word', 'plainWord'];
const INSIDE_LENGTH = 3;
const SOUND_LENGTH = 3;

/** The ways in which one word of the term can match. */
type Ways = Record<
  | 'wholeTyped'
  | 'whole'
  | 'startTyped'
  | 'start'
  | 'speltWhole'
  | 'spelt'
  | 'insideTyped'
  | 'inside'
  | 'typo'
  | 'anyhow',
  Condition
>;

function waysOf(word: Word, lexicon: Lexicon, forgiveTypos: boolean): Ways {
  const { typed, unspaced } = word;
  const { plain, spellings, sounds } = lexicon.formsOf(word);
  const heard = plain.length < SOUND_LENGTH ? [] : isAscii(plain) ? [soundOf(plain)] : sounds;
  const otherwise = (op: 'equals' | 'prefix'): Condition =>
    any(
      test(op, ['spelling'], plain),
      test(op, WORDS, ...spellings),
      ...heard.map((sound) => test(sound.length < SOUND_LENGTH ? 'equals' : op, ['sound'], sound)),
    );
  const within = (text: string, words: readonly Field[], runs: readonly Field[]): Condition => {
    if (unspaced) return all(...windowsOf(text, true).map((window) => test('prefix', runs, window)));
    return text.length < INSIDE_LENGTH ? any() : test('contains', words, text);
  };
  // Edits count UTF-16 units, so letters that take two are left out.
  const mayHoldTypo = forgiveTypos && plain.length >= TYPO_LENGTH - 1 && !/[\p{N}\u{10000}-\u{10ffff}]/u.test(plain);

  const whole = test('equals', PLAIN, plain);
  const startTyped = test('prefix', TYPED, typed);
  const start = test('prefix', PLAIN, plain);
  const spelt = any(start, otherwise('prefix'));
  const inside = any(spelt, within(plain, WORDS, ['run', 'plainRun']));
  const typo: Condition = mayHoldTypo ? { op: 'near', text: plain } : any();
  return {
    wholeTyped: test('equals', TYPED, typed),
    whole,
    startTyped,
    start,
    speltWhole: any(whole, otherwise('equals')),
    spelt,
    insideTyped: any(startTyped, within(typed, ['word'], ['run'])),
    inside,
    typo,
    anyhow: any(inside, typo),
  };
}

/** The ranking for a term, as conditions on keys: an index can run them, and so can a loop over live rows. */
export function levelsOf(term: Term, lexicon: Lexicon): { levels: Level[]; anyLevel: Condition } {
  const groups = term.groups.map((group) => {
    const joined = joinWords(group);
    return {
      words: group.map((word) => waysOf(word, lexicon, !term.isExact)),
      joined: joined && waysOf(joined, lexicon, !term.isExact),
    };
  });
  if (groups.length === 0) return { levels: [], anyLevel: any() };

  /** Every word matches in the way that `pick` chooses. `anne-marie` may match as two words or as one. */
  const everyWord = (pick: (ways: Ways) => Condition): Condition =>
    all(...groups.map(({ words, joined }) => any(all(...words.map(pick)), joined ? pick(joined) : any())));
  const every = (way: keyof Ways): Condition => everyWord((ways) => ways[way]);
  const oneTypo = groups
    .flatMap(({ words }) => words)
    .map((wrong) => everyWord((ways) => (ways === wrong ? ways.typo : ways.whole)));

  const id = term.text.includes(' ') ? [] : [term.text];
  const plainNames = lexicon.plainNames(term.groups);
  const localparts = (...texts: string[]): Condition =>
    test('prefix', ['id'], ...texts.filter((text) => !/[ :]/.test(text)).map((text) => `${text}:`));
  const addressStart = term.addressStart === undefined ? [] : [term.addressStart];
  const unfinished = any(test('prefix', ['id'], ...id), test('prefix', ['address'], ...addressStart));
  const wholes: [MatchKind, Condition][] = [
    ['id', test('equals', ['id'], ...id.filter((text) => text.includes(':')))],
    ['address', test('equals', ['address'], ...term.addresses)],
    ['name', any(test('equals', ['name'], term.text), localparts(term.text))],
    ['name', any(test('equals', ['name', 'plainName', 'joined'], ...plainNames), localparts(...plainNames))],
  ];
  const levels: [MatchKind, Condition][] = [
    ...wholes,
    ['words', every('wholeTyped')],
    ['words', every('whole')],
    ['beginning', any(every('startTyped'), unfinished)],
    ['beginning', every('start')],
    ['spelling', every('speltWhole')],
    ['spelling', every('spelt')],
    ['inside', every('insideTyped')],
    ['inside', every('inside')],
    ['typo', any(...oneTypo)],
    ['typo', term.isExact ? any() : every('anyhow')],
  ];
  return {
    levels: levels.map(([kind, condition]) => ({ kind, condition })).filter(({ condition }) => !isNever(condition)),
    anyLevel: any(
      ...wholes.map(([, condition]) => condition),
      unfinished,
      everyWord((ways) => any(ways.anyhow, ways.insideTyped)),
    ),
  };
}
