import type { Threepid } from '../contracts/people.js';
import { threepidKey } from '../matrix/threepid.js';

/** What one listing found several people to claim. */
export interface Contested {
  readonly userIds: ReadonlySet<string>;
  /** By `threepidKey`, each with its owners. */
  readonly addresses: ReadonlyMap<string, Set<string>>;
}

/**
 * The IDs and addresses that a store gives to several people. A backend that is asked about one of them may well answer with
 * whoever comes first, so every feature goes by the latest listing, which has seen them all.
 */
export class Conflicts {
  /** By the kind of listing. */
  readonly #found = new Map<string, Contested>();

  isAmbiguous(userId: string): boolean {
    for (const { userIds } of this.#found.values()) if (userIds.has(userId)) return true;
    return false;
  }

  isShared(threepid: Threepid): boolean {
    for (const { addresses } of this.#found.values())
      if ((addresses.get(threepidKey(threepid))?.size ?? 0) > 1) return true;
    return false;
  }

  /** Replaces what the last listing of this kind found. */
  set(kind: string, contested: Contested): void {
    this.#found.set(kind, contested);
    for (const owners of contested.addresses.values())
      for (const owner of owners) if (contested.userIds.has(owner)) owners.delete(owner);
  }

  /** Somebody is known to have just these addresses now. */
  update(userId: string, threepids: readonly Threepid[]): void {
    const own = new Set(threepids.map(threepidKey));
    for (const { addresses } of this.#found.values()) {
      for (const [key, owners] of addresses) {
        if (own.has(key)) owners.add(userId);
        else owners.delete(userId);
      }
    }
  }
}
