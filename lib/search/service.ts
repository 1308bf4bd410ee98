import type { StoreUser } from '../contracts/people.js';
import type { Follower } from '../roster/follower.js';
import type { Roster } from '../roster/roster.js';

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

/** Keeps the search index and hashed lookup in step with the stores. Each method resolves once both see the result. */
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

export function indexService(roster: Roster, writer: Follower<ListingReport>): IndexService {
  return {
    async refresh() {
      return (await roster.refresh()).flatMap((outcomes) => {
        const outcome = outcomes.get(writer);
        if (outcome?.status === 'rejected') throw outcome.reason;
        return (outcome?.value as ListingReport | undefined) ?? [];
      });
    },
    upsert: (storeName, user) => roster.upsert(storeName, user),
    remove: (storeName, id) => roster.remove(storeName, id),
  };
}
