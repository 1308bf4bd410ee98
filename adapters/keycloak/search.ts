import type { CallContext } from '../../lib/contracts/call.js';
import type { StoreUser } from '../../lib/contracts/people.js';
import type { DirectoryProvider } from '../../lib/contracts/store.js';
import { searchWords } from '../../lib/matching/live-words.js';
import { untilAborted } from '../../lib/runtime/waiting.js';
import { addressIn, MIN_ROWS } from '../wire/live-search.js';
import type { Query } from './api.js';
import type { Memberships } from './groups.js';
import type { Found, People } from './people.js';

const MAX_WORDS = 10;
const MEMBERSHIPS_LAST_MS = 60_000;

interface Matches {
  readonly found: readonly Found[];
  readonly limited: boolean;
}

const NOBODY: Matches = { found: [], limited: false };

export function liveSearch(people: People): DirectoryProvider {
  let kept: { readonly memberships: Promise<Memberships>; until: number } | undefined;

  /** A search that gives up does not end the reading, or a large realm's would never finish. */
  function recentMemberships(context: CallContext): Promise<Memberships> {
    if (!kept || performance.now() > kept.until) {
      const reading = {
        memberships: people.groups.memberships({ ...context, signal: new AbortController().signal }),
        until: Infinity,
      };
      reading.memberships.then(
        () => (reading.until = performance.now() + MEMBERSHIPS_LAST_MS),
        () => (reading.until = 0),
      );
      kept = reading;
    }
    return untilAborted(kept.memberships, context.signal);
  }

  /** Keycloak also looks inside addresses, and takes some characters for patterns. `isMatch` undoes both. */
  async function matches(
    query: Query,
    rows: number,
    isMatch: (user: StoreUser) => boolean,
    context: CallContext,
  ): Promise<Matches> {
    const entries = await people.entries(query, rows + 1, context);
    const found = people.among(entries.slice(0, rows), context).filter(({ user }) => isMatch(user));
    return { found: await people.unambiguous(found, context), limited: entries.length > rows && found.length > 0 };
  }

  async function byName(term: string, rows: number, context: CallContext): Promise<Matches> {
    const words = searchWords(term)
      .slice(0, MAX_WORDS)
      .map((word) => word.toLowerCase());
    const isMatch = ({ id, displayName = '' }: StoreUser): boolean =>
      words.every((word) => `${id} ${displayName}`.toLowerCase().includes(word));
    return words.length === 0
      ? NOBODY
      : matches({ search: words.map((word) => `*${word}*`).join(' ') }, rows, isMatch, context);
  }

  async function byAddress(term: string, rows: number, context: CallContext): Promise<Matches> {
    const asked = addressIn(term, context.realm);
    if (asked?.medium !== 'email')
      return asked ? { found: await people.withAddress(asked, context), limited: false } : NOBODY;
    const isMatch = ({ threepids = [] }: StoreUser): boolean =>
      threepids.some(({ address }) => address.toLowerCase().startsWith(term.toLowerCase()));
    return matches({ search: `${term}*` }, rows, isMatch, context);
  }

  return {
    async search({ by, term, limit }, context) {
      const { found, limited } = await (by === 'name' ? byName : byAddress)(term, Math.max(limit, MIN_ROWS), context);
      const memberships = found.length > 0 ? await recentMemberships(context) : undefined;
      return { users: found.map(({ key, user }) => ({ ...user, roles: memberships?.get(key) ?? [] })), limited };
    },
  };
}
