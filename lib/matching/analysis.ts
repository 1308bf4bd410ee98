import type { Person } from '../contracts/people.js';
import type { Keys } from '../contracts/search-terms.js';
import { domainOf } from '../matrix/user-id.js';
import { keysOf } from './keys.js';
import type { Lexicon } from './lexicon.js';
import { namesOf, type WordKeys, wordKeysOf } from './person-words.js';
import type { Word } from './words.js';

const REMOTE = 4;
export const isLocalTier = (tier: number): boolean => tier < REMOTE;

export const LOCAL_TAG = 'local';
export const UNKNOWN_ROLES_TAG = 'roles?';
export const roleTag = (role: string): string => `role ${role.slice(0, 500).toWellFormed().replaceAll('\0', '\ufffd')}`;

/** One person as the ranking sees them. Each part is worked out when it is wanted. */
export class Analysis {
  readonly userId: string;
  /** Sorts the people within a level: local users, then those with a name, then those with an avatar. */
  readonly tier: number;
  readonly #rows: readonly Person[];
  readonly #lexicon: Lexicon;
  #keys: Keys | undefined;

  constructor(userId: string, rows: readonly Person[], domain: string, lexicon: Lexicon) {
    const named = rows.some(({ displayName }) => displayName);
    const pictured = rows.some(({ avatarUrl }) => avatarUrl);
    this.userId = userId;
    this.tier = (domainOf(userId) === domain ? 0 : REMOTE) + (named ? 0 : 2) + (pictured ? 0 : 1);
    this.#rows = rows;
    this.#lexicon = lexicon;
  }

  get keys(): Keys {
    return (this.#keys ??= keysOf(this.userId, this.#rows, this.#tags(), this.#lexicon));
  }

  get wordKeys(): WordKeys {
    return wordKeysOf(this.userId, this.#rows, this.#lexicon);
  }

  get names(): readonly (readonly Word[])[] {
    return namesOf(this.userId, this.#rows);
  }

  #tags(): string[] {
    const tags: string[] = isLocalTier(this.tier) ? [LOCAL_TAG] : [];
    if (this.#rows.some(({ roles }) => !roles)) tags.push(UNKNOWN_ROLES_TAG);
    for (const { roles } of this.#rows) for (const role of roles ?? []) tags.push(roleTag(role));
    return tags;
  }
}
