import type { CallOptions, Realm } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Logger } from '../contracts/logger.js';
import type { Mapping, Threepid } from '../contracts/people.js';
import type { Finding, Store } from '../contracts/store.js';
import { loadPhones } from '../matrix/phone.js';
import { Pacer } from '../runtime/pacer.js';
import { Schedule } from '../runtime/schedule.js';
import { endsWithin } from '../runtime/waiting.js';
import { checkProgress } from '../search/listing.js';
import type { IndexSettings } from '../search/settings.js';
import type { Source } from '../search/sources.js';
import { describeFinding } from '../stores/finding.js';
import { type Link, orOutage } from '../stores/link.js';
import { reportSkipped } from '../stores/person.js';
import { isVerbatim } from '../stores/store-links.js';
import { AddressBook } from './address-book.js';
import type { IdentityService } from './service.js';

interface Parts {
  readonly stores: readonly Link<Store>[];
  readonly identity: IdentityService;
  readonly settings: IndexSettings;
  /** Resolves when the index's listing of a store, if one is in progress, has ended. */
  readonly indexSettled: (store: string) => Promise<void>;
  readonly realm: Realm;
  readonly logger: Logger;
}

interface Shelf {
  readonly link: Link<Store>;
  readonly schedule: Schedule<void>;
  /** A store that cannot list comes before this one, and has the first say about an address. */
  readonly isOutranked: boolean;
  book?: AddressBook;
  /** The index lists this store anyway, and the book is made on the way. */
  isFed: boolean;
  fedAt: number;
  shelving?: Promise<unknown>;
}

const SHA256_BASE64URL = /^[\w-]{42}[AEIMQUYcgkosw048]$/;
const FIRST_LISTING_WAIT_MS = 500;
const ADDRESSES_PER_PERSON = 10;

/** What is wrong with a store that knows addresses but cannot list them. */
export const UNLISTED: Finding = {
  problem: 'clients will look addresses up by sha256, which cannot reach this store',
  mend: 'Give it a listing, or offer only plain lookup with hashing.algorithms: [none].',
};

/** `sha256` lookup, over the stores that can list their addresses. */
export class HashedLookup {
  readonly #parts: Parts;
  readonly #shelves: readonly Shelf[];
  readonly #stopped = new AbortController();
  #peppers: readonly string[] = [];

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#shelves = parts.stores
      .filter(({ target }) => target.identity?.list !== undefined)
      .map((link) => {
        const shelf: Shelf = {
          link,
          isOutranked: parts.stores
            .slice(0, parts.stores.indexOf(link))
            .some(({ target }) => target.identity && !target.identity.list),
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
      this.#parts.logger.warn({ store: name }, describeFinding(name, UNLISTED));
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
        const book = new AddressBook(realm, isVerbatim(source.link));
        for await (const user of source.list(context)) {
          book.addUser(user);
          yield user;
        }
        context.signal.throwIfAborted();
        if (!book.isUnreadable) shelve(book);
      },
    };
  }

  /** Resolves once lookups with these peppers need no more hashing. Books to come are hashed with them too. */
  async prepare(peppers: readonly string[]): Promise<void> {
    this.#peppers = peppers;
    for (const pepper of peppers)
      await Promise.all(this.#shelves.map(async ({ book }) => book?.hashedWith(pepper, this.#stopped.signal)));
  }

  /** The owners of those hashes that have one. The first store that knows an address decides. */
  async lookup(hashes: readonly string[], pepper: string, options: CallOptions): Promise<Map<string, string>> {
    const inDoubt = new Map<Threepid, string>();
    const open = new Set(hashes.filter((text) => SHA256_BASE64URL.test(text)));
    const found = new Map<string, string>();
    for (const shelf of this.#shelves) {
      if (open.size === 0) break;
      if (!shelf.book) await endsWithin(shelf.schedule.settled, FIRST_LISTING_WAIT_MS);
      if (!shelf.book) throw new UnavailableError(shelf.link.name, 'its addresses have not been listed yet');
      const find = await shelf.book.hashedWith(pepper, this.#stopped.signal);
      const pacer = new Pacer();
      for (const text of open) {
        const hit = find(Buffer.from(text, 'base64url'));
        if (hit) open.delete(text);
        if (hit && shelf.isOutranked) inDoubt.set(hit.threepid(), text);
        else if (hit?.owner) found.set(text, hit.owner);
        if (pacer.due) await pacer.rest();
      }
    }
    for (const { threepid, userId } of await this.#parts.identity.lookup([...inDoubt.keys()], options))
      found.set(inDoubt.get(threepid) ?? '', userId);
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

    await loadPhones();
    const book = new AddressBook(realm, isVerbatim(link));
    const fail = (reason: string): Error => link.failure('address listing', new Error(reason));
    const pacer = new Pacer(this.#stopped.signal);
    let rows = 0;
    for await (const batch of link.stream(
      'address listing',
      (context) => link.target.identity?.list?.(context) as AsyncIterable<Mapping>,
    )) {
      for (const mapping of batch) book.add(mapping);
      rows += batch.length;
      checkProgress({ people: book.people, useful: book.size, wasted: rows - book.size }, settings.maxUsers, fail);
      if (book.size > ADDRESSES_PER_PERSON * settings.maxUsers) throw fail('the listing of addresses does not end');
      if (pacer.due) await pacer.rest();
    }
    if (book.isUnreadable) throw fail(`none of the ${rows} rows of the listing has a usable ID`);
    link.recovered('address listing');
    await this.#shelve(shelf, book);
  }

  /** The old book serves until the new one has been hashed. */
  async #shelve(shelf: Shelf, book: AddressBook): Promise<void> {
    reportSkipped(this.#parts.logger, shelf.link.name, book.skipped, 'no usable address or user ID');
    if (shelf.book) for (const pepper of this.#peppers) await book.hashedWith(pepper, this.#stopped.signal);
    shelf.book = book;
  }
}
