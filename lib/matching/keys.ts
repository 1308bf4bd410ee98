import type { MatrixUser, Person } from '../contracts/people.js';
import type { Field, Keys } from '../contracts/search-terms.js';
import { foldCase } from '../matrix/threepid.js';
import { parseUserId } from '../matrix/user-id.js';
import { splitText, splitUserName, type WithoutDomains } from './domains.js';
import { fold } from './folding.js';
import type { Lexicon } from './lexicon.js';
import { sharedBeginnings } from './own-words.js';
import { plainNames } from './plain-names.js';
import { initialsKey, initialsOf, keystrokeKey, keystrokesOf } from './scripts/hangul-typing.js';
import {
  type Group,
  groupsOf,
  isAscii,
  joinWords,
  mayHoldCompound,
  normalise,
  windowsOf,
  type Word,
  wordsOf,
} from './words.js';

export const MAX_NAME_WORDS = 24;
export const MAX_KEYWORD_WORDS = 64;
const MAX_ADDRESSES = 64;
const MAX_RUN_LENGTH = 64;
// The length of `van`, `der`, `mac` and `abd`.
const PARTICLE_LENGTH = 3;
const MAX_SOUNDED_WORDS = 8;
const MAX_COUNTED_WORDS = 32;

export const noKeys = (): Record<Field, string[]> => ({
  id: [],
  address: [],
  name: [],
  plainName: [],
  word: [],
  plainWord: [],
  joined: [],
  spelling: [],
  sound: [],
  run: [],
  plainRun: [],
  tag: [],
});

export const FIELDS = Object.keys(noKeys()) as readonly Field[];

class KeySet {
  readonly keys = noKeys();
  readonly #lexicon: Lexicon;

  constructor(lexicon: Lexicon) {
    this.#lexicon = lexicon;
  }

  add(field: Field, key: string): void {
    const keys = this.keys[field];
    if (key !== '' && !keys.includes(key)) keys.push(key);
  }

  /** Gives its words. */
  addName(name: string): Word[] {
    const typed = normalise(name);
    const groups = this.groupsIn(splitText(typed), MAX_NAME_WORDS);
    if (groups.length === 0) return [];
    this.add('name', typed);
    for (const plain of plainNames(groups)) if (plain !== typed) this.add('plainName', plain);
    this.addText(groups);
    const words = wordsOf(groups);
    this.#addParticles(words);
    this.addSkeletons(words);
    return words;
  }

  /** As written it is the start of the `id` key, and without its punctuation it is the `joined` one. */
  addLocalpart({ localpart, username }: MatrixUser): Word[] {
    const groups = this.groupsIn(splitUserName(normalise(username)), MAX_NAME_WORDS);
    const [apart] = plainNames(groups);
    if (apart !== localpart) this.add('plainName', apart);
    // Nearly everybody has a `johndoe` of their own. Kept apart, those do not slow down the search for typos.
    const words = wordsOf(groups);
    const joined = joinWords(words);
    if (joined) this.add('joined', fold(joined.typed));
    this.addText(words.map((word) => [word]));
    this.addSharedBeginnings(words);
    return words;
  }

  /** For guesses. */
  addSkeletons(all: readonly Word[]): void {
    const words = all.length > MAX_SOUNDED_WORDS ? all.slice(0, MAX_SOUNDED_WORDS) : all;
    for (const word of words) for (const key of this.#lexicon.formsOf(word).skeletons) this.add('sound', key);
    if (!mayHoldCompound(words)) return;
    for (let at = 1; at < words.length; at++) {
      const pair = joinWords(words.slice(at - 1, at + 1));
      if (pair) for (const key of this.#lexicon.formsOf(pair).skeletons) this.add('sound', key);
    }
  }

  addSharedBeginnings(words: readonly Word[]): void {
    // Most names are two words in ASCII, with different initials.
    const [first, second, third] = words;
    if (!first || (!second && !first.unspaced)) return;
    if (second && !third && first.typed[0] !== second.typed[0] && isAscii(first.typed) && isAscii(second.typed)) return;
    const forms: (readonly string[])[] = [];
    for (const word of words.slice(0, MAX_COUNTED_WORDS)) {
      if (isAscii(word.typed)) forms.push([word.typed]);
      else {
        const { plain, other } = this.#lexicon.formsOf(word);
        const { spellings, splits } = other;
        forms.push(...(splits[0]?.map(({ keys }) => [...keys]) ?? [[plain, ...spellings]]));
      }
    }
    for (const key of sharedBeginnings(forms)) this.add('sound', key);
  }

  /** The words, less those of a domain. That is found only behind its name: `kim@corp`, `kim corp`, but not `corp`. */
  groupsIn({ rest, qualified }: WithoutDomains, limit: number): Group[] {
    for (const written of qualified.length > limit ? qualified.slice(0, limit) : qualified) {
      const name = written.replace('=40', '@');
      const words = wordsOf(groupsOf(name, MAX_NAME_WORDS));
      const joined = joinWords(words);
      if (joined) this.add('joined', fold(joined.typed));
      for (let end = wordsOf(groupsOf(splitUserName(name).rest, MAX_NAME_WORDS)).length + 1; end <= words.length; end++)
        this.add('plainName', plainNames([words.slice(0, end)])[0]);
    }
    return groupsOf(rest, limit);
  }

  addText(groups: readonly Group[]): void {
    let run = '';
    for (const group of groups) {
      let at = -1;
      for (const word of group) {
        at++;
        this.addWord(word);
        if (word.unspaced) run += word.typed;
        else run = this.#endRun(run);

        const compound = at < 2 && at < group.length - 1 ? joinWords(group.slice(at)) : undefined;
        if (compound) this.addWord(compound);
      }
    }
    this.#endRun(run);
  }

  addWord(word: Word): void {
    this.add('word', word.typed);
    if (isAscii(word.typed)) return;
    const { plain, other } = this.#lexicon.formsOf(word);
    const { spellings, sounds, splits } = other;
    if (plain !== word.typed) this.add('plainWord', plain);
    for (const spelling of spellings) this.add('spelling', spelling);
    for (const sound of sounds) this.add('sound', sound);
    for (const parts of splits) for (const { keys } of parts) for (const key of keys) this.add('sound', key);
    if (word.unspaced) this.#addKorean(word.typed);
  }

  #addKorean(word: string): void {
    if (!/^[가-힣]{1,8}$/.test(word)) return;
    this.add('sound', initialsKey(initialsOf(word)));
    // People are often looked for by their given name.
    for (const part of word.length === 3 ? [word, word.slice(1)] : [word])
      this.add('sound', keystrokeKey(keystrokesOf(part)));
  }

  /** `van der Berg` is also spelt `vanderberg`, and `De Luca`, `deluca`. */
  #addParticles(words: readonly Word[]): void {
    for (let first = 0; first < words.length - 1; first++) {
      let last = first;
      while (last < words.length - 1 && last < first + 2 && (words[last]?.typed.length ?? 0) <= PARTICLE_LENGTH) last++;
      const joined = last > first ? joinWords(words.slice(first, last + 1)) : undefined;
      if (joined) this.add('spelling', fold(joined.typed));
    }
  }

  #endRun(run: string): '' {
    if (run === '') return '';
    const typed = run.slice(0, MAX_RUN_LENGTH).replace(/\p{Cs}$/u, '');
    const plain = fold(typed);
    if (!this.keys.word.includes(typed)) this.#addKorean(typed);
    const windows = windowsOf(typed);
    for (const window of windows) this.add('run', window);
    if (plain !== typed)
      for (const window of windowsOf(plain)) if (!windows.includes(window)) this.add('plainRun', window);
    return '';
  }
}

/** Everything that one person is found by, given what each source says about them. */
export function keysOf(userId: string, rows: readonly Person[], tags: readonly string[], lexicon: Lexicon): Keys {
  const set = new KeySet(lexicon);
  set.add('id', userId.slice(1).toLowerCase());
  const user = parseUserId(userId);
  const localpart = user ? set.addLocalpart(user) : [];
  let words: Word[] = [];
  let isNamed = false;
  for (const { displayName, keywords = [], threepids = [] } of rows) {
    const name = displayName === undefined ? [] : set.addName(displayName);
    isNamed ||= name.length > 0;
    words = withNew(words, name);
    let room = MAX_KEYWORD_WORDS;
    for (const keyword of keywords.slice(0, MAX_KEYWORD_WORDS)) {
      const groups = set.groupsIn(splitText(normalise(keyword)), room);
      room -= wordsOf(groups).length;
      set.addText(groups);
      words = withNew(words, wordsOf(groups));
    }
    for (const { address } of threepids.slice(0, MAX_ADDRESSES)) set.add('address', addressKey(address));
  }
  if (!isNamed) set.addSkeletons(localpart);
  set.addSharedBeginnings(words);
  set.keys.tag = tags.length > 1 ? [...new Set(tags)] : tags.slice();
  return set.keys;
}

/** Two texts that have the same word have it once between them. One text may have it twice. */
export function withNew(known: Word[], words: Word[]): Word[] {
  if (known.length === 0) return words;
  const left = known.map(({ typed }) => typed);
  return [
    ...known,
    ...words.filter(({ typed }) => !left.includes(typed) || left.splice(left.indexOf(typed), 1).length === 0),
  ];
}

export function keysOfWord(word: Word, lexicon: Lexicon): Keys {
  const set = new KeySet(lexicon);
  set.addWord(word);
  return set.keys;
}

export const addressKey = (address: string): string =>
  isAscii(address)
    ? address.toLowerCase()
    : foldCase(address).normalize('NFC').toWellFormed().replaceAll('\0', '\ufffd');
