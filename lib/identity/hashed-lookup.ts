import type { CallOptions } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Logger } from '../contracts/logger.js';
import type { Threepid } from '../contracts/people.js';
import type { Finding } from '../contracts/store.js';
import { describeFinding } from '../links/finding.js';
import type { Change, Follower } from '../roster/follower.js';
import type { CheckedListing, Row } from '../roster/listing.js';
import type { Roster } from '../roster/roster.js';
import type { Source } from '../roster/sources.js';
import { Pacer } from '../runtime/pacer.js';
import { endsWithin } from '../runtime/waiting.js';
import type { StoreLink } from '../stores/store-links.js';
import { AddressBook, fromLookupSpelling } from './address-book.js';
import type { Bindings } from './bindings/bindings.js';
import { DIGEST_BYTES } from './digest-table.js';
import type { IdentityService } from './service.js';

interface Parts {
  readonly stores: readonly StoreLink[];
  readonly roster: Roster;
  readonly identity: IdentityService;
  readonly bindings: () => Promise<Bindings | undefined>;
  readonly logger: Logger;
}

/** What is known of one store's addresses. */
interface StoreAddresses {
  /** A store that cannot list comes before this one, and has the first say about an address. */
  readonly isOutranked: boolean;
  /** By user ID, the changes that a listing in progress may have missed. */
  readonly changes: Map<string, Change>;
  book?: AddressBook;
}

const SHA256_BASE64URL = /^[\w-]{42}[AEIMQUYcgkosw048]$/;
const FIRST_LISTING_WAIT_MS = 500;

/** What is wrong with a store that knows addresses but cannot list them. */
export const UNLISTED: Finding = {
  problem: 'clients will look addresses up by sha256, which cannot reach this store',
  mend: 'Give it a listing, or offer only plain lookup with hashing.algorithms: [none].',
};

const cannotList = ({ target: { identity } }: StoreLink): boolean => identity !== undefined && !identity.list;

const apply = (change: Change, book: AddressBook | undefined): void =>
  book?.replace(change.person.userId, change.isRemoved ? undefined : change);

/** `sha256` lookup, over the stores that can list their addresses. */
export class HashedLookup implements Follower<void> {
  readonly #parts: Parts;
  /** In order of precedence. */
  readonly #known: ReadonlyMap<Source, StoreAddresses>;
  readonly #stopped = new AbortController();
  #peppers: readonly string[] = [];

  constructor(parts: Parts) {
    this.#parts = parts;
    const { stores, roster } = parts;
    this.#known = new Map(
      roster.follow(this).map((source) => {
        const earlier = stores.slice(
          0,
          stores.findIndex((store) => store === source.link),
        );
        return [source, { isOutranked: earlier.some(cannotList), changes: new Map() }];
      }),
    );
  }

  start(): void {
    for (const { name } of this.#parts.stores.filter(cannotList))
      this.#parts.logger.warn({ store: name }, describeFinding(name, UNLISTED));
  }

  stop(): void {
    this.#stopped.abort(new UnavailableError('identity', 'the kit is closed'));
  }

  follows({ link, ownsAddresses }: Source): boolean {
    return (
      ownsAddresses && this.#parts.stores.some((store) => store === link && store.target.identity?.list !== undefined)
    );
  }

  /** The old book serves until the new one has been hashed, and stays if the listing fails. */
  async read(batches: AsyncIterable<readonly Row[]>, listing: CheckedListing): Promise<void> {
    const known = this.#known.get(listing.source) as StoreAddresses;
    const book = new AddressBook();
    for await (const batch of batches) for (const row of batch) book.add(row);
    for (const userId of listing.withdrawn) book.replace(userId);
    if (known.book) for (const pepper of this.#peppers) await book.hashedWith(pepper, this.#stopped.signal);

    for (const [userId, change] of known.changes) {
      if (change.asOf > listing.asOf) apply(change, book);
      else known.changes.delete(userId);
    }
    known.book = book;
  }

  async change(source: Source, change: Change): Promise<void> {
    const known = this.#known.get(source) as StoreAddresses;
    // Where addresses are listed apart, a row without any says nothing about them.
    if (source.kind === 'addresses' && !change.isRemoved && !change.person.threepids) return;
    known.changes.set(change.person.userId, change);
    apply(change, known.book);
  }

  /** Resolves once lookups with these peppers need no more hashing. Books to come are hashed with them too. */
  async prepare(peppers: readonly string[]): Promise<void> {
    this.#peppers = peppers;
    for (const pepper of peppers) {
      await Promise.all(
        [...this.#known.values()].map(async ({ book }) => book?.hashedWith(pepper, this.#stopped.signal)),
      );
      await (await this.#parts.bindings())?.hashedWith(pepper);
    }
  }

  /** The owners of those hashes that have one. The first store that knows an address decides, and else its binding. */
  async lookup(hashes: readonly string[], pepper: string, options: CallOptions): Promise<Map<string, string>> {
    const inDoubt = new Map<Threepid, string>();
    const open = new Set(hashes.filter((text) => SHA256_BASE64URL.test(text)));
    const found = new Map<string, string>();
    for (const [source, known] of this.#known) {
      if (open.size === 0) break;
      if (!known.book) await endsWithin(this.#parts.roster.settled(source), FIRST_LISTING_WAIT_MS);
      if (!known.book) throw new UnavailableError(source.link.name, 'its addresses have not been listed yet');
      const find = await known.book.hashedWith(pepper, this.#stopped.signal);
      const [pacer, digest] = [new Pacer(), Buffer.alloc(DIGEST_BYTES)];
      for (const text of open) {
        digest.write(text, 'base64url');
        const hit = find(digest);
        // The store's other listing may have shown that the ID is several people's.
        if (hit && !(hit.owner && source.conflicts?.isAmbiguous(hit.owner))) {
          open.delete(text);
          if (known.isOutranked) inDoubt.set(hit.threepid(), text);
          else if (hit.owner) found.set(text, hit.owner);
        }
        if (pacer.due) await pacer.rest();
      }
    }
    const findBinding = open.size === 0 ? undefined : await (await this.#parts.bindings())?.hashedWith(pepper);
    const isOutranked = this.#parts.stores.some(cannotList);
    for (const text of findBinding ? open : []) {
      const binding = findBinding?.(text);
      if (binding && isOutranked) inDoubt.set(fromLookupSpelling(binding.spelling), text);
      else if (binding) found.set(text, binding.owner);
    }
    for (const { threepid, userId } of await this.#parts.identity.lookup([...inDoubt.keys()], options))
      found.set(inDoubt.get(threepid) ?? '', userId);
    return found;
  }
}
