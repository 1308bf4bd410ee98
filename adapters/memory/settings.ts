import type { Profile } from '../../lib/contracts/people.js';
import { userFromStore } from '../../lib/matrix/user-id.js';
import { list, section } from '../../lib/settings/section.js';
import { optional, refine, scalar, type Setting } from '../../lib/settings/setting.js';
import { flag, text, textual, word } from '../../lib/settings/values.js';
import { isKnownHash, looksLikeHash } from '../wire/password.js';
import { type Origin, storeFields, type StoreOptions } from '../wire/store-settings.js';
import { NO_REALM } from '../wire/tally.js';

/** One person in a memory store. */
export interface MemoryIdentity extends Profile {
  /** A user name, or a Matrix ID if it starts with `@`. */
  readonly username: string;
  /** Plain, or a bcrypt or argon2 hash. Without one they cannot log in. */
  readonly password?: string;
  /** More words to be found by. */
  readonly keywords?: readonly string[];
}

/** The options of {@link memoryStore}, and the keys of the `memory` section. */
export interface MemoryStoreOptions extends StoreOptions {
  readonly identities?: readonly MemoryIdentity[];
  /** ma1sd's switch for hashed lookup. It changes nothing: this store can always list its addresses. */
  readonly hashEnabled?: boolean;
}

export interface MemorySettings {
  readonly name: string;
  readonly enabled: boolean;
  readonly index: boolean;
  readonly identities: readonly MemoryIdentity[];
}

const password = scalar('plain text, or a whole bcrypt or argon2 hash', (input) => {
  const given = typeof input === 'number' ? String(input) : input;
  return typeof given === 'string' && (isKnownHash(given) || !looksLikeHash(given)) ? given : undefined;
});

const identity = section({
  username: textual('a user name or a full Matrix ID', (name) => userFromStore(name, NO_REALM) && name),
  password: optional(password),
  displayName: optional(text),
  avatarUrl: optional(text),
  threepids: list(section({ medium: word, address: word })),
  roles: list(word),
  keywords: list(text),
});

export function memorySettings(origin: Origin): Setting<MemorySettings> {
  const fields = section({ ...storeFields('memory', origin), hashEnabled: optional(flag), identities: list(identity) });
  return refine(fields, (settings, reject): MemorySettings => {
    const seen = new Set<string | undefined>();
    for (const [at, { username }] of settings.identities.entries()) {
      const userId = userFromStore(username, NO_REALM)?.userId;
      if (seen.has(userId))
        reject(`identities.${at}.username`, 'is that of an earlier identity, case aside. Keep one.');
      seen.add(userId);
    }
    return settings;
  });
}
