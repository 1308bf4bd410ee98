import type { Person } from '../contracts/people.js';
import { threepidKey } from '../matrix/threepid.js';
import { IntList } from '../runtime/arrays.js';
import { Claims } from '../runtime/claims.js';
import { hashOf, randomSeed } from '../runtime/hash.js';
import { StringTable } from '../runtime/string-table.js';

/** Who has come up in a listing, and which addresses several of them have. It keeps only their IDs. */
export class Census {
  /** By `threepidKey`, each with its owners. */
  readonly sharedAddresses = new Map<string, Set<string>>();
  /** Pairs of an address and an owner. */
  addresses = 0;
  readonly #userIds = new StringTable();
  readonly #names = new IntList();
  readonly #owners: Claims | undefined;
  readonly #seed = randomSeed();

  constructor({ ofAddresses }: { readonly ofAddresses: boolean }) {
    this.#owners = ofAddresses ? new Claims() : undefined;
  }

  get people(): number {
    return this.#userIds.size;
  }

  has(userId: string): boolean {
    return this.#userIds.find(userId) >= 0;
  }

  /** `another` is a row under a known ID that has another name, and addresses that would lead to that ID in a lookup. */
  add({ userId, displayName = '', threepids = [] }: Person): 'first' | 'again' | 'another' {
    const known = this.#userIds.size;
    const number = this.#userIds.add(userId);
    const isFirst = number === known;
    if (this.#owners) {
      const name = hashOf(displayName, this.#seed);
      if (isFirst) this.#names.push(name);
      else if (name !== this.#names.items[number] && displayName !== '' && threepids.length > 0) return 'another';
      for (const threepid of threepids) this.#claim(this.#owners, threepidKey(threepid), number);
    }
    return isFirst ? 'first' : 'again';
  }

  #claim(owners: Claims, key: string, person: number): void {
    const first = owners.claim(key, person);
    if (first === undefined) this.addresses++;
    if (first === undefined || first === person) return;
    const sharers = this.sharedAddresses.get(key) ?? new Set([this.#userIds.get(first)]);
    this.addresses -= sharers.size;
    this.sharedAddresses.set(key, sharers.add(this.#userIds.get(person)));
    this.addresses += sharers.size;
  }
}
