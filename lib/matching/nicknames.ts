import { Memo } from '../runtime/memo.js';
import { once } from '../runtime/once.js';
import { fold, latinLetters } from './folding.js';
import { Forms } from './forms.js';
import { NICKNAMES } from './nickname-list.js';
import { givenNameInLatin } from './scripts/cyrillic.js';
import { soundOf } from './spellings.js';
import { isAscii, normalise } from './words.js';

type Groups = readonly (readonly string[])[];

/** For each name, the groups that it is in. */
type Table = ReadonlyMap<string, readonly (readonly string[])[]>;

const MAX_NICKNAMES = 16;
const MAX_FURTHER_SPELLINGS = 12;
const NONE: readonly never[] = [];

function tableOf(groups: Groups, keyOf: (name: string) => string | undefined): Table {
  const table = new Map<string, (readonly string[])[]>();
  for (const names of groups) {
    for (const name of names) {
      const key = keyOf(name);
      if (key !== undefined && !table.get(key)?.push(names)) table.set(key, [names]);
    }
  }
  return table;
}

/** A name in another alphabet is also found by its sound, so that `sasha` knows of Саша. */
const soundKeyOf = (name: string): string | undefined =>
  isAscii(fold(name)) ? undefined : soundOf(latinLetters(name));

const tablesOf = (groups: Groups): { byName: Table; bySound: Table } => ({
  byName: tableOf(groups, fold),
  bySound: tableOf(groups, soundKeyOf),
});

const builtIn = once(() => tablesOf(NICKNAMES.split(',').map((group) => group.trim().split(' '))));

/** Given names that stand for one another. */
export class Nicknames {
  readonly #own: ReturnType<typeof tablesOf>;
  /** The plain form and the spellings of the names that have been given. */
  readonly #forms = new Memo<readonly string[]>(2000);
  readonly #latin = new Memo<readonly string[]>(500);

  /** `groups` are added to the built-in ones. */
  constructor(groups: Groups) {
    this.#own = tablesOf(
      groups.map((names) => names.map((name) => normalise(name).replace(/[^\p{L}\p{M}\p{N}]/gu, ''))),
    );
  }

  /** The others of each group that it is in, the organisation's own first. Each is in plain form, and in its other spellings. */
  of(plain: string): readonly string[] {
    const isLatin = isAscii(plain);
    const variants = isLatin ? withOtherEnding(plain) : stemsOf(plain);
    const sound = isLatin ? soundOf(plain) : undefined;
    const others: string[] = [];
    const add = (groups: Groups = NONE, isItself: (name: string) => boolean): void => {
      for (const names of groups) for (const name of names) if (!isItself(name)) others.push(name);
    };
    for (const { byName, bySound } of [this.#own, builtIn()]) {
      for (const key of [plain, ...variants]) add(byName.get(key), (name) => fold(name) === key);
      if (sound !== undefined) add(bySound.get(sound), (name) => this.#soundsLike(name, sound));
    }
    if (!isLatin) others.push(...variants);
    if (others.length === 0) return NONE;
    const names = [...new Set(others)].filter((other) => other !== plain).slice(0, MAX_NICKNAMES);
    const forms = names.flatMap((name) => this.#formsOf(name));
    const further = new Set(
      names.flatMap((name) => this.#inLatinLetters(name)).filter((form) => !forms.includes(form)),
    );
    return [...forms, ...[...further].slice(0, MAX_FURTHER_SPELLINGS)];
  }

  #inLatinLetters(name: string): readonly string[] {
    return isAscii(name) ? NONE : (this.#latin.get(name) ?? this.#latin.set(name, givenNameInLatin(name)));
  }

  #soundsLike(name: string, sound: string): boolean {
    const [plain = '', latin = ''] = this.#formsOf(name);
    return !isAscii(plain) && soundOf(latin) === sound;
  }

  #formsOf(typed: string): readonly string[] {
    const known = this.#forms.get(typed);
    if (known) return known;
    const { plain, other } = new Forms({ typed, unspaced: false });
    return this.#forms.set(typed, [plain, ...other.spellings]);
  }
}

/** Bennie is Benny. */
function withOtherEnding(plain: string): readonly string[] {
  if (plain.length > 3 && plain.endsWith('y')) return [`${plain.slice(0, -1)}ie`];
  return plain.length > 4 && plain.endsWith('ie') ? [`${plain.slice(0, -2)}y`] : NONE;
}

/** Russian makes any name familiar with -ка: Глебка, Димка, Майка. */
function stemsOf(plain: string): readonly string[] {
  const stem = /^(.{2,}?)ь?ка$/.exec(plain)?.[1];
  return stem === undefined ? NONE : [stem, `${stem}а`, `${stem}я`];
}
