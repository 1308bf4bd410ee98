import type { Realm } from '../contracts/call.js';
import type { Logger } from '../contracts/logger.js';
import type { Person, StoreUser } from '../contracts/people.js';
import { loadPhones } from '../matrix/phone.js';
import { Pacer } from '../runtime/pacer.js';
import { countingIn, LeftOut, NO_USABLE_ID, NO_VALID_ADDRESS } from '../stores/left-out.js';
import { cleanThreepid, toPerson } from '../stores/person.js';
import { isVerbatim } from '../stores/store-links.js';
import { Census } from './census.js';
import type { Source } from './sources.js';

/** What a source says about one person. */
export interface Row {
  readonly person: Person;
  /** As the source gave it. Nothing in it has been checked. */
  readonly given: StoreUser;
  /** An earlier row of the listing was about the same person. */
  readonly isRepeat?: boolean;
}

export interface ListingRules {
  readonly maxUsers: number;
  readonly realm: Realm;
  readonly logger: Logger;
}

// Paging by offset repeats a few rows when the backend changes meanwhile. A loop soon repeats more than it has.
const REPEATS_ALLOWED = 10_000;
const ADDRESSES_PER_PERSON = 10;

/** One reading of a source. It alone decides who is in a store, and it fails if its rows cannot be all of them. */
export class CheckedListing {
  readonly source: Source;
  /** When it began, in microseconds since 1970. */
  readonly asOf: number;
  readonly leftOut = new LeftOut();
  /** Rows without a usable ID. */
  skipped = 0;
  readonly #rules: ListingRules;
  readonly #census: Census;
  /** The rows of those whose ID was ambiguous the last time. They wait for the end, which shows whether it still is. */
  readonly #heldBack = new Map<string, Row[]>();
  #rows = 0;

  constructor(source: Source, asOf: number, rules: ListingRules) {
    this.source = source;
    this.asOf = asOf;
    this.#rules = rules;
    this.#census = new Census({ ofAddresses: source.ownsAddresses });
  }

  /** The people in it so far. */
  get listed(): number {
    return this.#census.people - [...this.leftOut.ambiguous].filter((userId) => this.#census.has(userId)).length;
  }

  /** Those who were in the batches, and whose ID then turned out to be somebody else's too. */
  get withdrawn(): string[] {
    return [...this.leftOut.ambiguous].filter((userId) => this.has(userId));
  }

  /** Whether somebody was in the batches. */
  has(userId: string): boolean {
    return this.#census.has(userId) && !this.#heldBack.has(userId);
  }

  /** Asks the source. It can be read once. */
  async *read(): AsyncGenerator<Row[]> {
    const { source, leftOut } = this;
    const { link, conflicts } = source;
    await loadPhones();
    const pacer = new Pacer();
    for await (const batch of link.stream(this.#operation, (context) => source.list(countingIn(leftOut, context)))) {
      yield batch.map((given) => this.#admit(given)).filter((row) => row !== undefined);
      this.#checkProgress();
      if (pacer.due) await pacer.rest();
    }
    if (this.#census.people === 0 && this.skipped > 0)
      throw this.#failure(`none of the ${this.skipped} rows of the listing has a usable ID`);

    for (const [userId, rows] of this.#heldBack) {
      if (leftOut.ambiguous.has(userId)) continue;
      this.#heldBack.delete(userId);
      yield rows;
    }
    conflicts?.set(source.kind, { userIds: leftOut.ambiguous, addresses: this.#census.sharedAddresses });
    link.recovered(this.#operation);
    leftOut.log(link.name, this.#rules.logger);
  }

  get #operation(): string {
    return this.source.kind === 'people' ? 'listing' : 'address listing';
  }

  #admit(given: StoreUser): Row | undefined {
    const { link, conflicts } = this.source;
    const person = toPerson(given, link.name, this.#rules.realm, isVerbatim(link));
    this.#rows++;
    if (!person) {
      this.skipped++;
      this.leftOut.add(NO_USABLE_ID);
      return undefined;
    }
    const { userId } = person;
    const seen = this.#census.add(person);
    if (seen === 'another') {
      this.leftOut.addAmbiguous(userId);
      return undefined;
    }
    this.#countBadAddresses(person, given);
    const row = { person, given, isRepeat: seen === 'again' };
    const held = row.isRepeat ? this.#heldBack.get(userId) : conflicts?.isAmbiguous(userId) ? [] : undefined;
    if (!held) return row;
    held.push(row);
    this.#heldBack.set(userId, held);
    return undefined;
  }

  #countBadAddresses({ userId, threepids }: Person, given: StoreUser): void {
    if (!threepids || threepids.length === given.threepids?.length) return;
    const bad = given.threepids?.filter((threepid) => !cleanThreepid(threepid, this.#rules.realm));
    this.leftOut.add(NO_VALID_ADDRESS, userId, bad?.length ?? 0);
  }

  /** Ends a listing that is too long, or that seems endless. */
  #checkProgress(): void {
    const { maxUsers } = this.#rules;
    const { people, addresses } = this.#census;
    const useful = this.source.kind === 'people' ? people : addresses;
    if (people > maxUsers) throw this.#failure(`the listing has more than ${maxUsers} people (index.maxUsers)`);
    if (useful > ADDRESSES_PER_PERSON * maxUsers) throw this.#failure('the listing of addresses does not end');
    if (this.#rows - useful > 10 * useful + REPEATS_ALLOWED)
      throw this.#failure('the listing goes round in a loop, or holds little but bad rows');
  }

  #failure(reason: string): Error {
    return this.source.link.failure(this.#operation, new Error(reason));
  }
}
