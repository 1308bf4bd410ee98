import type { Realm } from '../../lib/contracts/call.js';
import type { Mapping, Person, StoreUser, Threepid } from '../../lib/contracts/people.js';
import { Analyzer } from '../../lib/matching/analyzer.js';
import { addressKey } from '../../lib/matching/keys.js';
import type { Query } from '../../lib/matching/query.js';
import { byRank, counted, type Rank, rankOf } from '../../lib/matching/ranking.js';
import { canonicalThreepid, threepidKey } from '../../lib/matrix/threepid.js';
import { compact } from '../../lib/runtime/compact.js';
import { Pacer } from '../../lib/runtime/pacer.js';
import { toPerson } from '../../lib/stores/person.js';
import type { MemoryIdentity } from './settings.js';

export interface Member {
  readonly user: StoreUser;
  readonly person: Person;
  readonly password: string | undefined;
}

export function toStoreUser({
  username,
  displayName,
  avatarUrl,
  threepids,
  roles,
  keywords,
}: MemoryIdentity): StoreUser {
  return compact({ id: username, displayName, avatarUrl, threepids, roles, keywords });
}

const matchesAddress = ({ term: { addresses, addressStart } }: Query, { threepids = [] }: Person): boolean =>
  threepids
    .map(({ address }) => addressKey(address))
    .some((key) => addresses.includes(key) || (addressStart !== undefined && key.startsWith(addressStart)));

/** The identities as one realm sees them: the domain decides their IDs, and the country their phone numbers. */
export class Members {
  readonly #realm: Realm;
  readonly #analyzer: Analyzer;
  readonly #members = new Map<string, Member>();
  readonly #owners = new Map<string, Mapping[]>();

  constructor(identities: readonly MemoryIdentity[], source: string, realm: Realm) {
    this.#realm = realm;
    this.#analyzer = new Analyzer(realm);
    const ambiguous = new Set<string>();
    for (const identity of identities) {
      const user = toStoreUser(identity);
      const person = toPerson(user, source, realm);
      if (!person) continue;
      // The settings cannot tell that `kim` is `@kim:example.org`.
      if (this.#members.has(person.userId)) ambiguous.add(person.userId);
      this.#members.set(person.userId, { user, person, password: identity.password });
    }
    for (const userId of ambiguous) this.#members.delete(userId);
    for (const { user, person } of this.#members.values()) {
      for (const threepid of person.threepids ?? []) {
        const key = threepidKey(threepid);
        this.#owners.set(key, [...(this.#owners.get(key) ?? []), { threepid, id: user.id }]);
      }
    }
  }

  member(userId: string): Member | undefined {
    return this.#members.get(userId);
  }

  ownersOf(asked: Threepid): readonly Mapping[] {
    const threepid = canonicalThreepid(asked, this.#realm.defaultCountry);
    return (threepid && this.#owners.get(threepidKey(threepid))) ?? [];
  }

  /** Everybody who matches, best first, by a plain scan. */
  async search(
    { by, term, everyStage }: { by: 'name' | 'threepid'; term: string; everyStage: boolean },
    signal: AbortSignal,
  ): Promise<StoreUser[]> {
    const query = this.#analyzer.query(term, { threepids: by === 'threepid' });
    const ranks: Rank[] = [];
    const pacer = new Pacer(signal);
    for (const { person } of this.#members.values()) {
      if (by === 'name' || matchesAddress(query, person))
        ranks.push(rankOf(query, this.#analyzer.analyse(person.userId, [person])));
      if (pacer.due) await pacer.rest();
    }
    const found = everyStage ? ranks.filter(({ kind }) => kind).sort(byRank) : counted(query, ranks);
    return found.flatMap(({ userId }) => this.#members.get(userId)?.user ?? []);
  }
}
