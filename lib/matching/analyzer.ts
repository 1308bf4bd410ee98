import type { Realm } from '../contracts/call.js';
import type { Person } from '../contracts/people.js';
import type { Condition, Keys } from '../contracts/search-terms.js';
import { domainOf, parseUserId } from '../matrix/user-id.js';
import { splitText, splitUserName } from './domains.js';
import { keysOf } from './keys.js';
import { type Level, levelsOf } from './levels.js';
import { Lexicon } from './lexicon.js';
import { readTerm, type Term } from './term.js';
import { normalise, wordsOf } from './words.js';

export interface Query {
  readonly term: Term;
  /** Empty when the term holds nothing to match. */
  readonly levels: readonly Level[];
  /** Holds for just those for whom some level does. */
  readonly anyLevel: Condition;
}

/** One person as the ranking sees them. */
export interface Analysis {
  readonly keys: Keys;
  readonly userId: string;
  /** Sorts the people within a level: local users, then those with a name, then those with an avatar. */
  readonly tier: number;
}

const REMOTE = 4;
export const isLocalTier = (tier: number): boolean => tier < REMOTE;

export const LOCAL_TAG = 'local';
export const UNKNOWN_ROLES_TAG = 'roles?';
export const roleTag = (role: string): string => `role ${role.slice(0, 500).toWellFormed().replaceAll('\0', '\ufffd')}`;

/** Turns people into keys, and terms into conditions on those keys. */
export class Analyzer {
  readonly #realm: Realm;
  readonly #lexicon = new Lexicon();

  constructor(realm: Realm) {
    this.#realm = realm;
  }

  query(raw: string, { maxWords = 10, threepids = true } = {}): Query {
    const read = readTerm(raw, maxWords, this.#realm.defaultCountry);
    const term = threepids ? read : { ...read, addresses: [], addressStart: undefined };
    return { term, ...levelsOf(term, this.#lexicon) };
  }

  analyse(userId: string, rows: readonly Person[]): Analysis {
    const tier = this.tierOf(userId, rows);
    const tags: string[] = isLocalTier(tier) ? [LOCAL_TAG] : [];
    if (rows.some(({ roles }) => !roles)) tags.push(UNKNOWN_ROLES_TAG);
    for (const { roles } of rows) for (const role of roles ?? []) tags.push(roleTag(role));
    return { keys: keysOf(userId, rows, tags, this.#lexicon), userId, tier };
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

  tierOf(userId: string, rows: readonly Person[]): number {
    const named = rows.some(({ displayName }) => displayName);
    const pictured = rows.some(({ avatarUrl }) => avatarUrl);
    return (domainOf(userId) === this.#realm.domain ? 0 : REMOTE) + (named ? 0 : 2) + (pictured ? 0 : 1);
  }
}
