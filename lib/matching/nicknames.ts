import { once } from '../runtime/once.js';
import { fold, latinLetters } from './folding.js';
import { NICKNAMES } from './nickname-list.js';
import { soundOf } from './spellings.js';
import { isAscii, normalise } from './words.js';

type Groups = readonly (readonly string[])[];

/** A name in another alphabet is also found by its sound, so that `sasha` knows of Саша. */
const soundKey = (latin: string): string => `~${soundOf(latin)}`;

function tableOf(groups: Groups): Map<string, string[]> {
  const table = new Map<string, string[]>();
  for (const names of groups) {
    for (const name of names) {
      const plain = fold(name);
      for (const key of isAscii(plain) ? [plain] : [plain, soundKey(latinLetters(name))])
        table.set(key, [...(table.get(key) ?? []), ...names.filter((other) => other !== name)]);
    }
  }
  return table;
}

const builtIn = once(() => tableOf(NICKNAMES.split(',').map((group) => group.trim().split(' '))));

/** Given names that stand for one another. */
export class Nicknames {
  readonly #own: ReadonlyMap<string, readonly string[]>;

  /** `groups` are added to the built-in ones. */
  constructor(groups: Groups) {
    this.#own = tableOf(
      groups.map((names) => names.map((name) => normalise(name).replace(/[^\p{L}\p{M}\p{N}]/gu, ''))),
    );
  }

  /** The others of each group that it is in, the organisation's own first. */
  of(plain: string): string[] {
    // Bennie is Benny. Russian makes any name familiar with -ка: Глебка, Димка, Майка.
    const stem = /^(.{2,}?)ь?ка$/.exec(plain)?.[1];
    const stems = stem === undefined ? [] : [stem, `${stem}а`, `${stem}я`];
    const keys = isAscii(plain)
      ? [plain, plain.replace(/(?<=...)(?:ie|y)$/, (end) => (end === 'y' ? 'ie' : 'y')), soundKey(plain)]
      : [plain, ...stems];
    const others = [this.#own, builtIn()].flatMap((table) => keys.flatMap((key) => table.get(key) ?? []));
    return [...new Set([...others, ...stems])].filter((other) => other !== plain);
  }
}
