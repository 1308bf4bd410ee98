import type { CallContext, Realm } from '../../lib/contracts/call.js';
import { UnavailableError } from '../../lib/contracts/errors.js';
import type { StoreUser } from '../../lib/contracts/people.js';
import { Claims } from '../../lib/runtime/claims.js';
import { hashOf, randomSeed } from '../../lib/runtime/hash.js';
import { LeftOut, leftOutOf, type Reason } from '../../lib/stores/left-out.js';
import { resolveId } from '../../lib/stores/person.js';

/** Stands in for the real one until a call brings it. */
export const NO_REALM: Realm = { domain: 'invalid' };

const UNREADABLE: Reason = { why: 'not a row of the listing, or without an ID', mend: 'Correct or remove them.' };

/** The Matrix ID that the kit will make of a store's ID. */
export const userIdOf = (id: string, { realm }: CallContext, verbatim = false): string | undefined =>
  resolveId(id, realm ?? NO_REALM, verbatim)?.userId;

/** Tells entries apart where a backend has no key for them: a row that only comes again, as in paging, says the same. */
export const contentOf = ({ displayName = '', threepids = [] }: StoreUser): string =>
  [displayName, ...threepids.map(({ address }) => address.toLowerCase()).sort()].join('\0');

/** Keeps count of one listing: who is in it, which IDs several entries have, and what is left out. Every built-in store uses it. */
export class Tally {
  readonly #store: string;
  readonly #context: CallContext;
  readonly #verbatim: boolean;
  readonly #leftOut: LeftOut;
  readonly #entries = new Claims();
  readonly #seed = randomSeed();
  #read = 0;
  #unreadable = 0;

  /** `verbatim` is as the store's `verbatimIds`. */
  constructor(store: string, context: CallContext, verbatim = false) {
    this.#store = store;
    this.#context = context;
    this.#verbatim = verbatim;
    this.#leftOut = leftOutOf(context) ?? new LeftOut();
  }

  /** Whether a row may be listed. `entry` is the same for two rows just if they are one entry of the backend. */
  admit(user: StoreUser, entry: string = contentOf(user)): boolean {
    this.#read++;
    const userId = userIdOf(user.id, this.#context, this.#verbatim);
    if (userId === undefined) return true;
    const own = hashOf(entry, this.#seed);
    const isFirst = (this.#entries.claim(userId, own) ?? own) === own;
    if (!isFirst) this.#leftOut.addAmbiguous(userId);
    return isFirst;
  }

  /** For rows that have been read, and need no judging. */
  count(rows: number): void {
    this.#read += rows;
  }

  /** For an ID that is known by other means to be several people's. */
  ambiguous(id: string, entries = 1): void {
    this.#read++;
    this.#leftOut.addAmbiguous(userIdOf(id, this.#context, this.#verbatim) ?? id, entries);
  }

  /** For rows that cannot be read. */
  skip(rows = 1, reason = UNREADABLE, example?: string): void {
    this.#unreadable += rows;
    this.#leftOut.add(reason, example, rows);
  }

  /** For an entry that is not a person who counts. */
  leaveOut(reason: Reason, example: string): void {
    this.#leftOut.add(reason, example);
  }

  /** A listing in which nothing can be read is a fault, and must not pass for one that is empty. */
  finish(): void {
    if (this.#read === 0 && this.#unreadable > 0)
      throw new UnavailableError(this.#store, `none of the ${this.#unreadable} rows of the listing could be read`);
    if (!leftOutOf(this.#context)) this.#leftOut.log(this.#store, this.#context.logger);
  }
}
