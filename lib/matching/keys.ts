import type { MatrixUser, Person } from '../contracts/people.js';
import type { Field, Keys } from '../contracts/search-terms.js';
import { foldCase } from '../matrix/threepid.js';
import { parseUserId } from '../matrix/user-id.js';
import { splitText, splitUserName, type WithoutDomains } from './domains.js';
import type { Lexicon } from './lexicon.js';
import { type Group, groupsOf, isAscii, joinWords, normalise, windowsOf, type Word, wordsOf } from './words.js';

const MAX_NAME_WORDS = 24;
const MAX_KEYWORD_WORDS = 64;
const MAX_ADDRESSES = 64;
const MAX_RUN_LENGTH = 64;
// The length of `van`, `der`, `mac` and `abd`.
const PARTICLE_LENGTH = 3;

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

  addName(name: string): void {
    const typed = normalise(name);
    const groups = this.groupsIn(splitText(typed), MAX_NAME_WORDS);
    if (groups.length === 0) return;
    this.add('name', typed);
    for (const plain of this.#lexicon.plainNames(groups)) if (plain !== typed) this.add('plainName', plain);
    this.addText(groups);
    this.#addParticles(wordsOf(groups));
  }

  /** As written it is the start of the `id` key, and without its punctuation it is the `joined` one. */
  addLocalpart({ localpart, username }: MatrixUser): void {
    const groups = this.groupsIn(splitUserName(normalise(username)), MAX_NAME_WORDS);
    const [apart = ''] = this.#lexicon.plainNames(groups);
    if (apart !== localpart) this.add('plainName', apart);
    // Nearly everybody has a `johndoe` of their own. Kept apart, those do not slow down the search for typos.
    const joined = joinWords(wordsOf(groups));
    if (joined) this.add('joined', this.#lexicon.formsOf(joined).plain);
    this.addText(wordsOf(groups).map((word) => [word]));
  }

  /** The words, less those of a domain. That is found only behind its name: `kim@corp`, `kim corp`, but not `corp`. */
  groupsIn({ rest, qualified }: WithoutDomains, limit: number): Group[] {
    for (const name of qualified.slice(0, limit).map((written) => written.replace('=40', '@'))) {
      const words = wordsOf(groupsOf(name, MAX_NAME_WORDS));
      const joined = joinWords(words);
      if (joined) this.add('joined', this.#lexicon.formsOf(joined).plain);
      for (let end = wordsOf(groupsOf(splitUserName(name).rest, MAX_NAME_WORDS)).length + 1; end <= words.length; end++)
        this.add('plainName', this.#lexicon.plainNames([words.slice(0, end)])[0] ?? '');
    }
    return groupsOf(rest, limit);
  }

  addText(groups: readonly Group[]): void {
    let run = '';
    for (const group of groups) {
      for (const [at, word] of group.entries()) {
        this.#addWord(word);
        if (word.unspaced) run += word.typed;
        else run = this.#endRun(run);

        const compound = at < 2 && at < group.length - 1 ? joinWords(group.slice(at)) : undefined;
        if (compound) this.#addWord(compound);
      }
    }
    this.#endRun(run);
  }

  #addWord(word: Word): void {
    const { plain, spellings, sounds } = this.#lexicon.formsOf(word);
    this.add('word', word.typed);
    if (plain !== word.typed) this.add('plainWord', plain);
    for (const spelling of spellings) this.add('spelling', spelling);
    for (const sound of sounds) this.add('sound', sound);
  }

  /** `van der Berg` is also spelt `vanderberg`, and `De Luca`, `deluca`. */
  #addParticles(words: readonly Word[]): void {
    for (let first = 0; first < words.length - 1; first++) {
      let last = first;
      while (last < words.length - 1 && last < first + 2 && (words[last]?.typed.length ?? 0) <= PARTICLE_LENGTH) last++;
      const joined = last > first ? joinWords(words.slice(first, last + 1)) : undefined;
      if (joined)
        this.add(
          'spelling',
          words.slice(first, last + 1).reduce((plain, word) => plain + this.#lexicon.formsOf(word).plain, ''),
        );
    }
  }

  #endRun(run: string): '' {
    if (run === '') return '';
    const typed = run.slice(0, MAX_RUN_LENGTH).replace(/\p{Cs}$/u, '');
    const { plain } = this.#lexicon.formsOf({ typed, unspaced: true });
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
  if (user) set.addLocalpart(user);
  for (const { displayName, keywords = [], threepids = [] } of rows) {
    if (displayName !== undefined) set.addName(displayName);
    let room = MAX_KEYWORD_WORDS;
    for (const keyword of keywords.slice(0, MAX_KEYWORD_WORDS)) {
      const groups = set.groupsIn(splitText(normalise(keyword)), room);
      room -= wordsOf(groups).length;
      set.addText(groups);
    }
    for (const { address } of threepids.slice(0, MAX_ADDRESSES)) set.add('address', addressKey(address));
  }
  set.keys.tag = [...new Set(tags)];
  return set.keys;
}

export const addressKey = (address: string): string =>
  isAscii(address)
    ? address.toLowerCase()
    : foldCase(address).normalize('NFC').toWellFormed().replaceAll('\0', '\ufffd');
