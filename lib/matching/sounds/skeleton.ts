import { combinations } from '../tables.js';
import type { Pronunciation, Sound } from './sound.js';

/** Consonants that spellings take for one another share a class. Vowels, `h`, `v`, `w` and `y` come and go, and have none. */
const CLASSES = { p: 'bpf', t: 'tdT', k: 'kgX', s: 'szSCZJc', l: 'l', r: 'r', m: 'm', n: 'n' };

const classOf = (letter: string): string =>
  Object.entries(CLASSES).find(([, letters]) => letters.includes(letter))?.[0] ?? '';

const known = new WeakMap<Sound, readonly string[]>();

function classesOf(sound: Sound): readonly string[] {
  let classes = known.get(sound);
  if (!classes) {
    classes = [...new Set([...Array.from(sound.letters, classOf), ...(sound.isOptional ? [''] : [])])];
    known.set(sound, classes);
  }
  return classes;
}

/** A word's consonants, by class: `mmt` for Mohammed and for محمد. Words that sound alike share one, and so do many that do not. */
export const skeletonsOf = ({ sounds }: Pronunciation, limit: number): string[] =>
  combinations(
    sounds.map(classesOf).filter((classes) => classes.length > 1 || classes[0] !== ''),
    limit,
  );
