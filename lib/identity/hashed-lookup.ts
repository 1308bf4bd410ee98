import type { Realm } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Logger } from '../contracts/logger.js';
import type { Mapping, StoreUser } from '../contracts/people.js';
import type { Store } from '../contracts/store.js';
import { Pacer } from '../runtime/pacer.js';
import { endsWithin } from '../runtime/waiting.js';
import type { Source } from '../search/mirror.js';
import { Schedule } from '../search/schedule.js';
import type { IndexSettings } from '../search/settings.js';
import { orOutage, type Link } from '../stores/link.js';
import { reportSkipped } from '../stores/person.js';
import { AddressBook } from './address-book.js';

interface Parts {
  readonly stores: readonly Link<Store>[];
  readonly settings: IndexSettings;
  /** Resolves when the index's listing of a store, if one is in progress, has ended. */
  readonly indexSettled: (store: string) => Promise<void>;
  readonly realm: Realm;
  readonly logger: Logger;
}

interface Shelf {
  readonly link: Link<Store>;
  readonly schedule: Schedule<void>;
  book?: AddressBook;
  /** The index lists this store anyway, and the book is made on the way. */
  isFed: boolean;
  fedAt: number;
  shelving?: Promise<unknown>;
}

const SHA256_BASE64URL = /^[\w-]{42}[AEIMQUYcgkosw048]$/;
const FIRST_LISTING_WAIT_MS = 500;
const ROWS_PER_ADDRESS = 10;

/** `sha256` lookup, over the stores that can list their addresses. */
export class HashedLookup {
  readonly #parts: Parts;
  readonly #shelves: readonly Shelf[];
  readonly #stopped = new AbortController();
  #pepper: string | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#shelves = parts.stores
      .filter(({ target }) => target.identity?.list !== undefined)
      .map((link) => {
        const shelf: Shelf = {
          link,
          isFed: false,
          fedAt: -Infinity,
          schedule: new Schedule((asked) => this.#refresh(shelf, asked), parts.settings.refresh),
        };
        return shelf;
      });
  }

  start(): void {
    for (const { name, target } of this.#parts.stores) {
      if (!target.identity || target.identity.list) continue;
      const mends = 'Give it a listing, or offer only plain lookup with hashing.algorithms: [none].';
      this.#parts.logger.warn(
        { store: name },
        `${name}: clients will look addresses up by sha256, which cannot reach this store. ${mends}`,
      );
    }
    for (const { schedule } of this.#shelves) schedule.start();
  }

  stop(): void {
    this.#stopped.abort(new UnavailableError('identity', 'the kit is closed'));
    for (const { schedule } of this.#shelves) schedule.stop();
  }

  /** Follows a refresh of the index, and lists the stores that it did not. A failure has been logged, and leaves the old book in place. */
  async refresh(): Promise<void> {
    await Promise.all(
      this.#shelves.map(async ({ isFed, shelving, schedule }) => (isFed ? shelving : orOutage(schedule.run()))),
    );
  }

  /** The index's source, which from now on also fills the store's book, so that the backend is listed once. */
  tap(source: Source): Source {
    const shelf = this.#shelves.find(({ link }) => link === source.link && link.target.identity?.listsUsers);
    if (!shelf) return source;
    shelf.isFed = true;
    const { realm } = this.#parts;
    const shelve = (book: AddressBook): void => {
      shelf.fedAt = performance.now();
      // Not awaited here: hashing may take longer than the listing is allowed to be silent.
      shelf.shelving = orOutage(this.#shelve(shelf, book));
    };
    return {
      ...source,
      async *list(context) {
        const book = new AddressBook(realm);
        for await (const user of source.list(context)) {
          const { id, threepids } = (user as StoreUser | undefined) ?? {};
          if (threepids instanceof Array) for (const threepid of threepids) book.add({ id, threepid });
          yield user;
        }
        context.signal.throwIfAborted();
        shelve(book);
      },
    };
  }

  /** Resolves once lookups with this pepper need no more hashing. */
  async prepare(pepper: string): Promise<void> {
    await Promise.all(this.#shelves.map(async ({ book }) => book?.hashedWith(pepper, this.#stopped.signal)));
  }

  /** The owners of those hashes that have one. The first store that knows an address decides. */
  async lookup(hashes: readonly string[], pepper: string): Promise<Map<string, string>> {
    this.#pepper = pepper;
    const open = new Set(hashes.filter((text) => SHA256_BASE64URL.test(text)));
    const found = new Map<string, string>();
    for (const shelf of this.#shelves) {
      if (open.size === 0) break;
      if (!shelf.book) await endsWithin(shelf.schedule.settled, FIRST_LISTING_WAIT_MS);
      if (!shelf.book) throw new UnavailableError(shelf.link.name, 'its addresses have not been listed yet');
      const ownerOf = await shelf.book.hashedWith(pepper, this.#stopped.signal);
      const pacer = new Pacer();
      for (const text of open) {
        const owner = ownerOf(Buffer.from(text, 'base64url'));
        if (owner !== undefined) open.delete(text);
        if (owner) found.set(text, owner);
        if (pacer.due) await pacer.rest();
      }
    }
    return found;
  }

  async #refresh(shelf: Shelf, asked: boolean): Promise<void> {
    const { settings, indexSettled, realm } = this.#parts;
    const { link } = shelf;
    if (shelf.isFed && !asked) {
      await indexSettled(link.name);
      // On a shared index it may be another kit that lists, and then this one has to for itself.
      if (performance.now() - shelf.fedAt < 1.5 * settings.refresh) return;
    }

    const book = new AddressBook(realm);
    const pacer = new Pacer(this.#stopped.signal);
    let rows = 0;
    for await (const batch of link.stream(
      'address listing',
      (context) => link.target.identity?.list?.(context) as AsyncIterable<Mapping>,
    )) {
      for (const mapping of batch) book.add(mapping);
      rows += batch.length;
      if (book.size > settings.maxUsers || rows > ROWS_PER_ADDRESS * book.size + 10_000) {
        throw link.failure(
          'address listing',
          new Error('the listing of addresses goes round in a loop, or is over index.maxUsers'),
        );
      }
      if (pacer.due) await pacer.rest();
    }
    link.recovered('address listing');
    await this.#shelve(shelf, book);
  }

  /** The old book serves until the new one has been hashed. */
  async #shelve(shelf: Shelf, book: AddressBook): Promise<void> {
    reportSkipped(this.#parts.logger, shelf.link.name, book.skipped, 'no usable address or user ID');
    if (shelf.book && this.#pepper !== undefined) await book.hashedWith(this.#pepper, this.#stopped.signal);
    shelf.book = book;
  }
}
