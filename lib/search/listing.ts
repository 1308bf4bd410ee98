import type { CallContext } from '../contracts/call.js';
import type { StoreUser } from '../contracts/people.js';
import type { IndexEntry, Listing } from '../contracts/search-index.js';
import { loadPhones } from '../matrix/phone.js';
import { Pacer } from '../runtime/pacer.js';
import { StringTable } from '../runtime/string-table.js';
import { reportSkipped } from '../stores/person.js';

export interface ListingPlan {
  readonly source: string;
  readonly asOf: number;
  /** The source's rows, which come in time or throw. */
  readonly rows: AsyncIterable<readonly StoreUser[]>;
  /** `undefined` for a row that cannot be used. */
  toEntry(row: StoreUser): IndexEntry | undefined;
  readonly maxUsers: number;
  readonly onProgress?: (listed: number) => void;
  /** Makes the error for a listing that must not be believed. */
  readonly fail: (reason: string) => Error;
}

// Paging by offset repeats a few rows when the backend changes meanwhile. A loop soon repeats more than it has.
const REPEATS_ALLOWED = 10_000;

/** Ends a listing that is too long, or that seems endless. */
export function checkProgress(
  { people, useful, wasted }: Readonly<Record<'people' | 'useful' | 'wasted', number>>,
  maxUsers: number,
  fail: (reason: string) => Error,
): void {
  if (people > maxUsers) throw fail(`the listing has more than ${maxUsers} people (index.maxUsers)`);
  if (wasted > 10 * useful + REPEATS_ALLOWED)
    throw fail('the listing goes round in a loop, or holds little but bad rows');
}

/** A source's rows as the index wants them: canonical, distinct, and failing if they cannot be all of them. */
export class CheckedListing implements Listing {
  readonly source: string;
  readonly asOf: number;
  readonly batches: AsyncIterable<readonly IndexEntry[]>;
  skipped = 0;
  #repeats = 0;
  readonly #seen = new StringTable();

  constructor(plan: ListingPlan, context: Pick<CallContext, 'signal' | 'logger'>) {
    this.source = plan.source;
    this.asOf = plan.asOf;
    this.batches = this.#read(plan, context);
  }

  get listed(): number {
    return this.#seen.size;
  }

  has(userId: string): boolean {
    return this.#seen.find(userId) >= 0;
  }

  async *#read(
    plan: ListingPlan,
    { signal, logger }: Pick<CallContext, 'signal' | 'logger'>,
  ): AsyncGenerator<IndexEntry[]> {
    await loadPhones();
    const pacer = new Pacer(signal);
    for await (const rows of plan.rows) {
      yield rows.map((row) => this.#admit(plan.toEntry(row))).filter((entry) => entry !== undefined);
      const wasted = this.#repeats + this.skipped;
      checkProgress({ people: this.listed, useful: this.listed, wasted }, plan.maxUsers, plan.fail);
      plan.onProgress?.(this.listed);
      if (pacer.due) await pacer.rest();
    }
    if (this.listed === 0 && this.skipped > 0)
      throw plan.fail(`none of the ${this.skipped} rows of the listing has a usable ID`);
    reportSkipped(logger, this.source, this.skipped, 'no usable user ID');
  }

  #admit(entry: IndexEntry | undefined): IndexEntry | undefined {
    const known = this.#seen.size;
    if (!entry) this.skipped++;
    else if (this.#seen.add(entry.userId) < known) this.#repeats++;
    else return entry;
    return undefined;
  }
}
