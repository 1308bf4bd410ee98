import type { StoreUser } from '../contracts/people.js';

/** How one store's listing went. */
export interface ListingReport {
  readonly store: string;
  /** The people in it. */
  readonly listed: number;
  /** Rows without a usable ID. */
  readonly skipped: number;
  /** People who are new or different. */
  readonly changed: number;
  readonly removed: number;
}

/** Keeps the search index in step with the stores. Each method resolves once searches see the result. */
export interface IndexService {
  /**
   * Lists every indexed store again. A listing that fails removes nobody.
   *
   * @throws UnavailableError when a listing failed, after the others have been applied.
   */
  refresh(): Promise<ListingReport[]>;
  /** Replaces what a store says about one person, until its next listing. */
  upsert(storeName: string, user: StoreUser): Promise<void>;
  /** Takes a person out of what a store says, until its next listing. */
  remove(storeName: string, id: string): Promise<void>;
}
