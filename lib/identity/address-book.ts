import { hash } from 'node:crypto';
import type { Threepid } from '../contracts/people.js';
import { bareAddress, isThreepid, storedThreepid } from '../matrix/threepid.js';
import type { Row } from '../roster/listing.js';
import { IntList } from '../runtime/arrays.js';
import { StringTable } from '../runtime/string-table.js';
import { DigestTable } from './digest-table.js';

const HAS_OTHER_CASES = /[A-Z]|[^ -~]/;

const PEPPERS_KEPT = 3;

/** Keeps what was hashed with the peppers that were set last. */
export function dropOldPeppers(byPepper: Map<string, unknown>): void {
  for (const old of [...byPepper.keys()].slice(0, -PEPPERS_KEPT)) byPepper.delete(old);
}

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

/** One store's addresses, outside the JavaScript heap: those of one listing, and what has changed since. */
export class AddressBook {
  /** Each is `<address> <medium>`, as a client hashes it. */
  readonly #spellings = new StringTable();
  /** For each spelling, the canonical one; and for each of those, its first owner. */
  readonly #canonical = new IntList();
  readonly #owners = new IntList();
  readonly #moreOwners = new Map<number, Set<number>>();
  readonly #userIds = new StringTable();
  /** For those whose addresses have been replaced, the ones that they have now. */
  readonly #replaced = new Map<number, ReadonlySet<number>>();
  readonly #hashed = new Map<string, Promise<DigestTable>>();

  /** Gives the numbers of the row's addresses. */
  add({ person: { userId, threepids = [] }, given }: Row): number[] {
    if (threepids.length === 0) return [];
    const owner = this.#userIds.add(userId);
    const numbers = threepids.map(({ medium, address }) => this.#spell(`${address} ${medium}`, owner));
    for (const number of numbers) {
      if (this.#owners.items[number] !== owner)
        this.#moreOwners.set(number, (this.#moreOwners.get(number) ?? new Set<number>()).add(owner));
    }
    for (const threepid of given.threepids ?? []) this.#addAsWritten(threepid, owner);
    return numbers;
  }

  /** From now on the person has just the addresses of this row, or without one none. */
  replace(userId: string, row?: Row): void {
    this.#replaced.set(this.#userIds.add(userId), new Set(row && this.add(row)));
  }

  /** Hashes every address, a little at a time. The last few peppers are remembered. */
  async hashedWith(pepper: string, signal: AbortSignal): Promise<HashLookup> {
    const digestOf = (number: number): string => hash('sha256', `${this.#spellings.get(number)} ${pepper}`, 'hex');
    const hashed = this.#hashed.get(pepper) ?? DigestTable.of(this.#spellings.size, digestOf, signal);
    this.#hashed.delete(pepper);
    this.#hashed.set(pepper, hashed);
    dropOldPeppers(this.#hashed);

    const table = await hashed;
    await table.extend(this.#spellings.size, signal);
    return (digest) => {
      const number = table.find(digest);
      if (number === undefined) return undefined;
      const owners = this.#ownersOf(this.#canonical.items[number] ?? 0);
      const owner = owners[0];
      if (owner === undefined) return undefined;
      return {
        owner: owners.length === 1 ? this.#userIds.get(owner) : null,
        threepid: () => fromLookupSpelling(this.#spellings.get(number)),
      };
    };
  }

  #ownersOf(address: number): number[] {
    const first = this.#owners.items[address] ?? 0;
    const more = this.#moreOwners.get(address);
    if (!more && !this.#replaced.has(first)) return [first];
    const all = [first, ...(more ?? [])];
    return all.filter((owner) => this.#replaced.get(owner)?.has(address) ?? true);
  }

  /** Synapse hashes an address as it was typed. matrix-js-sdk only lower-cases it, and so sends ß where the specification wants ss. */
  #addAsWritten(threepid: unknown, owner: number): void {
    if (!isThreepid(threepid) || !HAS_OTHER_CASES.test(threepid.address)) return;
    const { medium, address } = threepid;
    const canonical = medium.trim().toLowerCase() === 'msisdn' ? undefined : storedThreepid({ medium, address });
    if (!canonical) return;
    const number = this.#spell(`${canonical.address} ${canonical.medium}`, owner);
    const written = canonical.medium === 'email' ? bareAddress(address) : canonical.address;
    for (const spelling of [written, written.toLowerCase()])
      if (spelling !== canonical.address) this.#spell(`${spelling} ${canonical.medium}`, owner, number);
  }

  /** Gives the number of the canonical spelling. */
  #spell(spelling: string, owner: number, canonical?: number): number {
    const number = this.#spellings.add(spelling);
    if (number === this.#canonical.length) {
      this.#canonical.push(canonical ?? number);
      this.#owners.push(owner);
    }
    return this.#canonical.items[number] ?? number;
  }
}
