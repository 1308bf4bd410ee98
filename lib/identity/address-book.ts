import { hash } from 'node:crypto';
import type { Realm } from '../contracts/call.js';
import type { Mapping, StoreUser, Threepid } from '../contracts/people.js';
import { IntList } from '../runtime/arrays.js';
import { Pacer } from '../runtime/pacer.js';
import { StringTable } from '../runtime/string-table.js';
import { cleanThreepid, resolveId } from '../stores/person.js';

const SHARED = -1;
const DIGEST_BYTES = 32;
const HASHES_PER_LOOK = 256;
const PEPPERS_KEPT = 3;

/** A hashed address that a store knows. */
export interface Hit {
  /** `null` if several people share it. */
  readonly owner: string | null;
  threepid(): Threepid;
}

export type HashLookup = (digest: Buffer) => Hit | undefined;

/** Takes `<address> <medium>` apart. */
export function fromLookupSpelling(text: string): Threepid {
  const space = text.lastIndexOf(' ');
  return { address: text.slice(0, Math.max(0, space)), medium: text.slice(space + 1) };
}

/** One store's addresses at one moment, outside the JavaScript heap. */
export class AddressBook {
  skipped = 0;
  readonly #realm: Realm;
  readonly #verbatim: boolean;
  #sawId = false;
  #sawBadId = false;
  /** Each is `<address> <medium>`, as a client hashes it. */
  readonly #spellings = new StringTable();
  /** For each spelling, the canonical one; and for each of those, its owner. */
  readonly #canonical = new IntList();
  readonly #owners = new IntList();
  readonly #userIds = new StringTable();
  readonly #hashed = new Map<string, Promise<HashLookup>>();

  constructor(realm: Realm, verbatim = false) {
    this.#realm = realm;
    this.#verbatim = verbatim;
  }

  get people(): number {
    return this.#userIds.size;
  }

  /** It had rows, and no usable ID in any. That is a fault, and must not pass for a store without addresses. */
  get isUnreadable(): boolean {
    return this.#sawBadId && !this.#sawId;
  }

  addUser(user: Partial<StoreUser> | undefined): void {
    const { id, threepids } = user ?? {};
    if (!this.#sawId) this.#resolve(id);
    if (threepids instanceof Array) for (const threepid of threepids) this.add({ id, threepid });
  }

  get size(): number {
    return this.#spellings.size;
  }

  add(mapping: Partial<Mapping> | undefined): void {
    const threepid = cleanThreepid(mapping?.threepid, this.#realm);
    const userId = this.#resolve(mapping?.id);
    if (!threepid || userId === undefined) {
      this.skipped++;
      return;
    }
    const { medium, address } = threepid;
    const owner = this.#userIds.add(userId);
    const canonical = this.#spell(`${address} ${medium}`, undefined, owner);
    if (this.#owners.items[canonical] !== owner) this.#owners.items[canonical] = SHARED;
    // matrix-js-sdk only lower-cases, so it sends ß where the specification wants ss.
    const lowered = medium === 'msisdn' ? address : (mapping?.threepid?.address.trim().toLowerCase() ?? address);
    if (lowered !== address) this.#spell(`${lowered} ${medium}`, canonical, owner);
  }

  /** Hashes every address, a little at a time. The last few peppers are remembered. */
  hashedWith(pepper: string, signal: AbortSignal): Promise<HashLookup> {
    const hashed = this.#hashed.get(pepper) ?? this.#hash(pepper, signal);
    this.#hashed.delete(pepper);
    this.#hashed.set(pepper, hashed);
    for (const old of [...this.#hashed.keys()].slice(0, -PEPPERS_KEPT)) this.#hashed.delete(old);
    return hashed;
  }

  #resolve(id: unknown): string | undefined {
    const userId = resolveId(id, this.#realm, this.#verbatim)?.userId;
    if (userId === undefined) this.#sawBadId = true;
    else this.#sawId = true;
    return userId;
  }

  #spell(spelling: string, canonical: number | undefined, owner: number): number {
    const number = this.#spellings.add(spelling);
    if (number === this.#canonical.length) {
      this.#canonical.push(canonical ?? number);
      this.#owners.push(owner);
    }
    return this.#canonical.items[number] ?? number;
  }

  async #hash(pepper: string, signal: AbortSignal): Promise<HashLookup> {
    // Sized once, since growing a table of millions would stall the event loop.
    const digests = Buffer.alloc(DIGEST_BYTES * this.size);
    const slots = new Int32Array(2 ** (33 - Math.clz32(this.size)));
    const mask = slots.length - 1;
    const pacer = new Pacer(signal);
    for (let number = 0; number < this.size; number++) {
      const start = DIGEST_BYTES * number;
      digests.write(hash('sha256', `${this.#spellings.get(number)} ${pepper}`, 'hex'), start, 'hex');
      let slot = digests.readInt32LE(start) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = number + 1;
      if (number % HASHES_PER_LOOK === 0 && pacer.due) await pacer.rest();
    }

    return (digest) => {
      for (let slot = digest.readInt32LE(0) & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
        const number = (slots[slot] ?? 0) - 1;
        if (digest.compare(digests, DIGEST_BYTES * number, DIGEST_BYTES * (number + 1)) !== 0) continue;
        const owner = this.#owners.items[this.#canonical.items[number] ?? 0] ?? SHARED;
        return {
          owner: owner === SHARED ? null : this.#userIds.get(owner),
          threepid: () => fromLookupSpelling(this.#spellings.get(number)),
        };
      }
      return undefined;
    };
  }
}
