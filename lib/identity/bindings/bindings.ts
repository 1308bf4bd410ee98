import { hash } from 'node:crypto';
import * as t from 'io-ts';
import type { Threepid } from '../../contracts/people.js';
import { Pacer } from '../../runtime/pacer.js';
import { ShardedTable } from '../../state/sharded-table.js';
import type { State } from '../../state/state.js';
import { dropOldPeppers } from '../address-book.js';

/** As a client hashes it. */
const spellingOf = ({ medium, address }: Threepid): string => `${address} ${medium}`;
const digestOf = (spelling: string, pepper: string): string => hash('sha256', `${spelling} ${pepper}`, 'base64url');

/** The addresses that users have proved to be theirs, and have asked to be found by. Each is in canonical form. */
export class Bindings {
  readonly #table: ShardedTable<string>;
  /** For each recent pepper, the spellings by their digest. */
  readonly #hashed = new Map<string, { readonly spellings: Map<string, string>; readonly ready: Promise<void> }>();

  constructor(state: State) {
    this.#table = new ShardedTable(state, 'bindings', t.string, (spelling, now, before) => {
      if ((now === undefined) === (before === undefined)) return;
      for (const [pepper, { spellings }] of this.#hashed) {
        if (now === undefined) spellings.delete(digestOf(spelling, pepper));
        else spellings.set(digestOf(spelling, pepper), spelling);
      }
    });
  }

  /** As far as this kit has read them. */
  get size(): number {
    return this.#table.copy.size;
  }

  /** An address has one owner, so this replaces any earlier binding. */
  async bind(threepid: Threepid, userId: string): Promise<void> {
    const { before } = await this.#table.update(spellingOf(threepid), () => userId);
    // This may be a repeat of a request that was cut off half way.
    if (before === userId) await this.#table.announce(spellingOf(threepid));
  }

  /** Resolves to whether it was theirs. */
  async unbind(threepid: Threepid, userId: string): Promise<boolean> {
    const spelling = spellingOf(threepid);
    await this.#table.sync();
    const seemedBound = this.#table.copy.get(spelling) === userId;
    const { before } = await this.#table.update(spelling, (owner) => (owner === userId ? undefined : owner));
    if (seemedBound && before !== userId) await this.#table.announce(spelling);
    return before === userId;
  }

  /** Gives the way to find an address's owner, as things stand now. */
  async current(): Promise<(threepid: Threepid) => string | undefined> {
    await this.#table.sync();
    return (threepid) => (this.size === 0 ? undefined : this.#table.copy.get(spellingOf(threepid)));
  }

  /** Likewise by a hash. */
  async hashedWith(pepper: string): Promise<(digest: string) => { spelling: string; owner: string } | undefined> {
    await this.#table.sync();
    const { spellings, ready } = this.#hashed.get(pepper) ?? this.#hash(pepper);
    await ready;
    return (digest) => {
      const spelling = spellings.get(digest);
      const owner = spelling === undefined ? undefined : this.#table.copy.get(spelling);
      return spelling === undefined || owner === undefined ? undefined : { spelling, owner };
    };
  }

  #hash(pepper: string): { readonly spellings: Map<string, string>; readonly ready: Promise<void> } {
    const spellings = new Map<string, string>();
    const fill = async (): Promise<void> => {
      const pacer = new Pacer();
      for (const spelling of this.#table.copy.keys()) {
        spellings.set(digestOf(spelling, pepper), spelling);
        if (spellings.size % 256 === 0 && pacer.due) await pacer.rest();
      }
    };
    const hashed = { spellings, ready: fill() };
    this.#hashed.set(pepper, hashed);
    dropOldPeppers(this.#hashed);
    return hashed;
  }
}
