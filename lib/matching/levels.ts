import type { Condition } from '../contracts/search-terms.js';
import { LOCAL_TAG } from './analysis.js';
import { all, any, isNever, NEVER, test } from './conditions.js';
import { keysForLatin } from './joining.js';
import type { Phrase } from './phrase.js';
import type { Term } from './term.js';
import { PLAIN, type Ways } from './ways.js';

/** Why somebody matched. */
export type MatchKind =
  'id' | 'address' | 'name' | 'words' | 'beginning' | 'spelling' | 'script' | 'nickname' | 'joined' | 'inside' | 'typo';

/** One step of the ranking. A person stands on the first level whose condition holds. */
export interface Level<Kind = MatchKind> {
  readonly kind: Kind;
  readonly condition: Condition;
}

/** Some levels, which an index is asked for at once. */
export interface Stage<Each extends Level<unknown> = Level> {
  readonly levels: readonly Each[];
  /** Holds for just those for whom some level does. */
  readonly anyLevel: Condition;
}

// Fewer letters begin too many names for an engine to go through.
const IN_ORDER_LENGTH = 3;

const levelsFrom = (rows: readonly (readonly [MatchKind, Condition])[]): Level[] =>
  rows.filter(([, condition]) => !isNever(condition)).map(([kind, condition]) => ({ kind, condition }));

/** The whole ID, an address, the whole name, and the beginning of an ID or an address. */
export function wholesOf(
  term: Term,
  plainNames: readonly string[],
): { wholes: Level[]; unfinished: Condition; inOrder: Condition } {
  const id = term.text.includes(' ') ? [] : [term.text];
  const localparts = (...texts: string[]): Condition =>
    test('prefix', ['id'], ...texts.filter((text) => !/[ :]/.test(text)).map((text) => `${text}:`));
  const addressStart = term.addressStart === undefined ? [] : [term.addressStart];
  return {
    wholes: levelsFrom([
      ['id', test('equals', ['id'], ...id.filter((text) => text.includes(':')))],
      ['address', test('equals', ['address'], ...term.addresses)],
      [
        'name',
        any(test('equals', ['name'], term.text, ...(term.pasted ? [term.pasted.whole] : [])), localparts(term.text)),
      ],
      ['name', any(test('equals', ['name', 'plainName', 'joined'], ...plainNames), localparts(...plainNames))],
    ]),
    unfinished: any(test('prefix', ['id'], ...id), test('prefix', ['address'], ...addressStart)),
    inOrder:
      term.isExact || term.text.length < IN_ORDER_LENGTH
        ? NEVER
        : all(test('prefix', ['name'], term.text), test('equals', ['tag'], LOCAL_TAG)),
  };
}

/** Ranks 1 to 5. */
export function closeStage(
  phrase: Phrase,
  wholes: readonly Level[] = [],
  { unfinished = NEVER, inOrder = NEVER } = {},
): Stage {
  const { words } = phrase;
  const isName = (text: string): Condition => test('equals', ['sound'], ...keysForLatin(text));
  const [first, second, third] = words;
  // In kana a name is stored family name first, and may have no space.
  const reversed = phrase.canJoin && first && second && !third ? isName(second.plain + first.plain) : NEVER;
  // `li na` is a whole Chinese name, and would drown among the Lisa Nashes.
  const script =
    words.length > 1
      ? any(
          phrase.every(({ script }) => script),
          phrase.joined(({ script }) => script, isName),
          reversed,
        )
      : NEVER;
  const spelt = phrase.every(({ spelt }) => spelt);
  const joined = phrase.joined(
    ({ named }) => named,
    (text, isLast) => test(isLast ? 'prefix' : 'equals', PLAIN, text),
  );
  const hasNicknames = words.some(({ nickname }) => !isNever(nickname));
  return {
    levels: [
      ...wholes,
      ...levelsFrom([
        ['words', phrase.every(({ wholeTyped }) => wholeTyped)],
        ['words', phrase.every(({ whole }) => whole)],
        ['script', script],
        // `john s` is sooner John Smith than Sam Johnson. Remote users do not get ahead of local ones by that.
        ['beginning', inOrder],
        [
          'beginning',
          any(
            phrase.every(({ startTyped }) => startTyped),
            unfinished,
          ),
        ],
        ['beginning', phrase.every(({ start }) => start)],
        ['spelling', phrase.every(({ speltWhole }) => speltWhole)],
        ['nickname', hasNicknames ? phrase.every(({ named }) => named) : NEVER],
        ['spelling', spelt],
        ['joined', joined],
      ]),
    ],
    anyLevel: any(...wholes.map(({ condition }) => condition), unfinished, inOrder, script, spelt, joined),
  };
}

/** Words run together, and ranks 6 and 7. */
export function looseStage(phrase: Phrase): Stage {
  const { words } = phrase;
  const [only, another] = words;
  const alone = only && !another ? only.apart(true) : undefined;
  const apart =
    alone?.whole ??
    (phrase.canJoin
      ? any(...words.map((word) => phrase.every((each) => (each === word ? word.apart(false).whole : each.spelt))))
      : NEVER);
  const loosely = (pick: (ways: Ways) => Condition): Condition => phrase.every(pick, 'loosely');
  const hasLatin = words.some(({ loose }) => !isNever(loose.latin));
  const oneTypo = words.map((wrong) => loosely((ways) => (ways === wrong ? ways.loose.typo : ways.whole)));
  const anyhow = loosely(({ loose }) => loose.anyhow);
  const levels = levelsFrom([
    ['joined', apart],
    ['joined', alone?.begun ?? NEVER],
    ['inside', loosely(({ loose }) => loose.insideTyped)],
    ['inside', loosely(({ loose }) => loose.inside)],
    ['script', hasLatin ? loosely(({ loose }) => any(loose.inside, loose.latin)) : NEVER],
    ['typo', any(...oneTypo)],
    ['typo', phrase.forgivesTypos ? anyhow : NEVER],
  ]);
  return { levels, anyLevel: any(apart, alone?.begun ?? NEVER, anyhow) };
}
