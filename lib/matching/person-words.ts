/** A person word by word, for what the kit judges itself once an index has found them. */
import type { Person } from '../contracts/people.js';
import type { Keys } from '../contracts/search-terms.js';
import { parseUserId } from '../matrix/user-id.js';
import { splitText, splitUserName } from './domains.js';
import { keysOfWord, MAX_KEYWORD_WORDS, MAX_NAME_WORDS, noKeys, withNew } from './keys.js';
import type { Lexicon } from './lexicon.js';
import { groupsOf, normalise, type Word, wordsOf } from './words.js';

const wordsIn = (text: string, limit: number): Word[] => wordsOf(groupsOf(splitText(normalise(text)).rest, limit));

const localpartWords = (userId: string): Word[] =>
  wordsOf(groupsOf(splitUserName(normalise(parseUserId(userId)?.username ?? '')).rest, MAX_NAME_WORDS));

/** The words of each name, or of the localpart for somebody who has none. */
export function namesOf(userId: string, rows: readonly Person[]): Word[][] {
  const names = rows
    .map(({ displayName = '' }) => wordsIn(displayName, MAX_NAME_WORDS))
    .filter(({ length }) => length > 0);
  return names.length > 0 ? names : [localpartWords(userId)];
}

/** The keys of each word by itself. A Chinese or Korean name counts as its family name and its given name. */
export interface WordKeys {
  /** With the keywords. */
  readonly name: readonly Keys[];
  readonly localpart: readonly Keys[];
}

export function wordKeysOf(userId: string, rows: readonly Person[], lexicon: Lexicon): WordKeys {
  const texts = rows.flatMap(({ displayName = '', keywords = [] }) => [
    displayName,
    ...keywords.slice(0, MAX_KEYWORD_WORDS),
  ]);
  const words = texts.reduce((known: Word[], text) => withNew(known, wordsIn(text, MAX_KEYWORD_WORDS)), []);
  const keysOf = (word: Word): Keys[] =>
    word.unspaced
      ? (lexicon.formsOf(word).other.splits[0] ?? []).map(({ keys }) => ({ ...noKeys(), sound: keys }))
      : [keysOfWord(word, lexicon)];
  return {
    name: words.slice(0, MAX_NAME_WORDS + MAX_KEYWORD_WORDS).flatMap(keysOf),
    localpart: localpartWords(userId).flatMap(keysOf),
  };
}
