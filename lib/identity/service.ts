import type { CallOptions, Realm } from '../contracts/call.js';
import { InvalidInputError } from '../contracts/errors.js';
import type { Threepid } from '../contracts/people.js';
import { canonicalThreepid, isThreepid, threepidKey } from '../matrix/threepid.js';
import { ownersOf } from '../stores/owners.js';
import type { StoreLink } from '../stores/store-links.js';

/** Finds out whose an address is. */
export interface IdentityService {
  /**
   * Each address that belongs to somebody, spelt as it was asked, with its owner. The first store that knows an
   * address decides; an address that two of its users share matches nobody.
   *
   * @throws UnavailableError when a store that had to be asked is down.
   */
  lookup(
    threepids: readonly Threepid[],
    options?: CallOptions,
  ): Promise<{ readonly threepid: Threepid; readonly userId: string }[]>;
}

interface Parts {
  readonly stores: readonly StoreLink[];
  readonly realm: Realm;
  readonly maxAddresses: number;
}

export function identityService({ stores, realm, maxAddresses }: Parts): IdentityService {
  return {
    async lookup(threepids, options = {}) {
      if (!(threepids instanceof Array) || !threepids.every(isThreepid)) {
        throw new InvalidInputError('A lookup takes a list of { medium, address }, both text.');
      }
      if (threepids.length > maxAddresses) {
        throw new InvalidInputError(`A lookup takes at most ${maxAddresses} addresses.`);
      }
      const asked = threepids.flatMap((threepid) => {
        const canonical = canonicalThreepid(threepid, realm.defaultCountry);
        return canonical ? [{ threepid, canonical, key: threepidKey(canonical) }] : [];
      });

      const found = await ownersOf(
        stores,
        asked.map(({ canonical }) => canonical),
        realm,
        options,
      );
      return asked.flatMap(({ threepid, key }) => {
        const userId = found.get(key);
        return userId ? [{ threepid, userId }] : [];
      });
    },
  };
}
