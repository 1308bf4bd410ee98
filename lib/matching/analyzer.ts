import type { Realm } from '../contracts/call.js';
import type { Person } from '../contracts/people.js';
import { parseUserId } from '../matrix/user-id.js';
import { Memo } from '../runtime/memo.js';
import { Analysis } from './analysis.js';
import { splitText, splitUserName } from './domains.js';
import { Lexicon } from './lexicon.js';
import { Nicknames } from './nicknames.js';
import { Phrase } from './phrase.js';
import { Query } from './query.js';
import { readTerm } from './term.js';
import { Ways } from './ways.js';
import { type Group, normalise, type Word, wordsOf } from './words.js';

// A longer term goes without nicknames, other scripts and joined words, which would multiply its conditions.
const MAX_NAME_WORDS = 4;

/** Turns people into keys, and terms into conditions on those keys. */
export class Analyzer {
  readonly #realm: Realm;
  readonly #lexicon = new Lexicon();
  readonly #nicknames: Nicknames;
  /** The next keystroke repeats all words but the last. */
  readonly #recent = new Memo<Ways>(40);

  constructor(realm: Realm, nicknames: readonly (readonly string[])[] = []) {
    this.#realm = realm;
    this.#nicknames = new Nicknames(nicknames);
  }

  query(raw: string, { maxWords = 10, threepids = true } = {}): Query {
    const read = readTerm(raw, maxWords, this.#realm.defaultCountry);
    const term = threepids ? read : { ...read, addresses: [], addressStart: undefined };
    return new Query(term, this.#lexicon, this.#phraseOf);
  }

  analyse(userId: string, rows: readonly Person[]): Analysis {
    return new Analysis(userId, rows, this.#realm.domain, this.#lexicon);
  }

  /** Whether the term is to be seen in a domain of the person's user name, addresses or keywords, and only there. */
  matchesDomainOnly({ term }: Query, { userId, displayName = '', threepids = [], keywords = [] }: Person): boolean {
    const parts = [
      splitUserName(normalise(parseUserId(userId)?.username ?? '')),
      ...[...threepids.map(({ address }) => address), ...keywords].map((text) => splitText(normalise(text))),
      { ...splitText(normalise(displayName)), domains: [] },
    ];
    const holdTerm = (texts: readonly string[]): boolean =>
      wordsOf(term.groups).every(({ typed }) => texts.some((text) => text.includes(typed)));
    return holdTerm(parts.flatMap(({ domains }) => domains)) && !holdTerm(parts.map(({ rest }) => rest));
  }

  readonly #phraseOf = (groups: readonly Group[], isExact = false): Phrase => {
    const isName = !isExact && groups.reduce((count, { length }) => count + length, 0) <= MAX_NAME_WORDS;
    const liberties = { typos: !isExact, nicknames: isName ? this.#nicknames : undefined };
    const waysOf = (word: Word): Ways => {
      const key = (isName ? 'n' : isExact ? 'e' : 'l') + word.typed;
      return this.#recent.get(key) ?? this.#recent.set(key, new Ways(word, liberties));
    };
    return new Phrase(groups, { isExact, canJoin: isName, waysOf });
  };
}
