/**
 * Each word of a term needs a word of its own, so `peter p` is not just any Peter. An index cannot count words. So a person gets a
 * key for each beginning that several of their words share, and a term in which one word begins another asks for that key.
 */
import type { Condition } from '../contracts/search-terms.js';
import { test } from './conditions.js';

const MAX_COUNTED = 3;

const keyOf = (count: number, beginning: string): string => `&${Math.min(count, MAX_COUNTED)}${beginning}`;

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a.charCodeAt(length) === b.charCodeAt(length)) length++;
  return length;
}

/** Each word is given as its forms. */
export function sharedBeginnings(words: readonly (readonly string[])[]): string[] {
  const keys: string[] = [];
  for (const word of words) {
    for (const form of word) {
      let [longest, second] = [0, 0];
      for (const other of words) {
        let length = 0;
        if (other !== word) for (const each of other) length = Math.max(length, sharedLength(form, each));
        if (length > second) [longest, second] = [Math.max(longest, length), Math.min(longest, length)];
      }
      for (let count = 2; longest > 0 && count <= MAX_COUNTED; count++) {
        const beginning = form.slice(0, count === 2 ? longest : second).replace(/\p{Cs}$/u, '');
        if (/[\p{L}\p{N}]/u.test(beginning)) keys.push(keyOf(count, beginning));
      }
    }
  }
  return keys;
}

/** That many of the person's words have one of these beginnings. */
export const severalBeginWith = (count: number, beginnings: readonly string[]): Condition =>
  test('prefix', ['sound'], ...beginnings.map((beginning) => keyOf(count, beginning)));

/** Whether each can be given one of its choices, and no choice twice. */
export function canShareOut(choices: readonly (readonly number[])[]): boolean {
  const owners = new Map<number, number>();
  const place = (who: number, tried: Set<number>): boolean =>
    (choices[who] ?? []).some((choice) => {
      if (tried.has(choice)) return false;
      tried.add(choice);
      const owner = owners.get(choice);
      if (owner !== undefined && !place(owner, tried)) return false;
      owners.set(choice, who);
      return true;
    });
  return choices.every((_, who) => place(who, new Set()));
}
