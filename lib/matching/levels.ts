import type { Condition } from '../contracts/search-terms.js';
import { LOCAL_TAG } from './analysis.js';
import { all, any, isNever, NEVER, test } from './conditions.js';
import { keysForLatin } from './joining.js';
import type { Phrase } from './phrase.js';
import { plainNames } from './plain-names.js';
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
  /** The part of that which the next stage does not take in. */
  readonly beyondNext?: Condition;
}

/** Stages that follow one another, as one. */
export function joinStages(stages: readonly Stage<Level<unknown>>[]): Stage<Level<unknown>> {
  const levels: Level<unknown>[] = [];
  for (const stage of stages) for (const level of stage.levels) levels.push(level);
  const last = stages.length - 1;
  return { levels, anyLevel: any(...stages.map((stage, at) => (at < last && stage.beyondNext) || stage.anyLevel)) };
}

// Fewer letters begin too many names for an engine to go through.
const IN_ORDER_LENGTH = 3;

const level = (kind: MatchKind, condition: Condition): Level => ({ kind, condition });

const possible = (...levels: Level[]): Level[] => levels.filter(({ condition }) => !isNever(condition));

const isName = (text: string): Condition => test('equals', ['sound'], ...keysForLatin(text));

interface Wholes {
  readonly wholes: readonly Level[];
  readonly unfinished: Condition;
  readonly inOrder: Condition;
}

const NO_WHOLES: Wholes = { wholes: [], unfinished: NEVER, inOrder: NEVER };

/** The whole ID, an address, the whole name, and the beginning of an ID or an address. */
export function wholesOf(term: Term): Wholes {
  const plain = plainNames(term.groups);
  const id = term.text.includes(' ') ? [] : [term.text];
  const localparts = (...texts: string[]): Condition =>
    test('prefix', ['id'], ...texts.filter((text) => !/[ :]/.test(text)).map((text) => `${text}:`));
  const addressStart = term.addressStart === undefined ? [] : [term.addressStart];
  return {
    wholes: possible(
      level('id', test('equals', ['id'], ...id.filter((text) => text.includes(':')))),
      level('address', test('equals', ['address'], ...term.addresses)),
      level(
        'name',
        any(test('equals', ['name'], term.text, ...(term.pasted ? [term.pasted.whole] : [])), localparts(term.text)),
      ),
      level('name', any(test('equals', ['name', 'plainName', 'joined'], ...plain), localparts(...plain))),
    ),
    unfinished: any(test('prefix', ['id'], ...id), test('prefix', ['address'], ...addressStart)),
    inOrder:
      term.isExact || term.text.length < IN_ORDER_LENGTH
        ? NEVER
        : all(test('prefix', ['name'], term.text), test('equals', ['tag'], LOCAL_TAG)),
  };
}

/** `li na` is a whole Chinese name, and would drown among the Lisa Nashes. */
function inAnotherScript(phrase: Phrase): Condition {
  const [first, second] = phrase.words;
  if (!first || !second) return NEVER;
  return any(
    phrase.every(({ other }) => other.script),
    phrase.joined(({ other }) => other.script, isName),
    // In kana a name is stored family name first, and may have no space.
    phrase.canJoin && phrase.words.length === 2 ? isName(second.plain + first.plain) : NEVER,
  );
}

/** Ranks 1 to 4: what anybody would expect to match. */
export function expectedStage(phrase: Phrase, { wholes, unfinished, inOrder }: Wholes = NO_WHOLES): Stage {
  const script = phrase.words.length > 1 ? inAnotherScript(phrase) : NEVER;
  const begun = phrase.every(({ start }) => start);
  const beyondNext = any(...wholes.map(({ condition }) => condition), unfinished, inOrder, script);
  return {
    levels: possible(
      ...wholes,
      level(
        'words',
        phrase.every(({ wholeTyped }) => wholeTyped),
      ),
      level(
        'words',
        phrase.every(({ whole }) => whole),
      ),
      level('script', script),
      // `john s` is sooner John Smith than Sam Johnson. Remote users do not get ahead of local ones by that.
      level('beginning', inOrder),
      level(
        'beginning',
        any(
          phrase.every(({ startTyped }) => startTyped),
          unfinished,
        ),
      ),
      level('beginning', begun),
    ),
    anyLevel: any(beyondNext, begun),
    beyondNext,
  };
}

/** Rank 5: other spellings, nicknames, and two words that are stored as one. */
export function otherwiseStage(phrase: Phrase): Stage {
  const spelt = phrase.every(({ other }) => other.spelt);
  const joined = phrase.joined(
    ({ other }) => other.named,
    (text, isLast) => test(isLast ? 'prefix' : 'equals', PLAIN, text),
  );
  const hasNicknames = phrase.words.some(({ other }) => !isNever(other.nickname));
  return {
    levels: possible(
      level(
        'spelling',
        phrase.every(({ other }) => other.speltWhole),
      ),
      level('nickname', hasNicknames ? phrase.every(({ other }) => other.named) : NEVER),
      level('spelling', spelt),
      level('joined', joined),
    ),
    anyLevel: any(spelt, joined),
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
      ? any(
          ...words.map((word) => phrase.every((each) => (each === word ? word.apart(false).whole : each.other.spelt))),
        )
      : NEVER);
  const loosely = (pick: (ways: Ways) => Condition): Condition => phrase.every(pick, 'loosely');
  const hasLatin = words.some(({ loose }) => !isNever(loose.latin));
  const oneTypo = words.map((wrong) => loosely((ways) => (ways === wrong ? ways.loose.typo : ways.whole)));
  const anyhow = loosely(({ loose }) => loose.anyhow);
  const levels = possible(
    level('joined', apart),
    level('joined', alone?.begun ?? NEVER),
    level(
      'inside',
      loosely(({ loose }) => loose.insideTyped),
    ),
    level(
      'inside',
      loosely(({ loose }) => loose.inside),
    ),
    level('script', hasLatin ? loosely(({ loose }) => any(loose.inside, loose.latin)) : NEVER),
    level('typo', any(...oneTypo)),
    level('typo', phrase.isExact ? NEVER : anyhow),
  );
  return { levels, anyLevel: any(apart, alone?.begun ?? NEVER, anyhow) };
}
