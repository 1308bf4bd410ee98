import type { CallOptions, Realm } from '../contracts/call.js';
import { InvalidInputError } from '../contracts/errors.js';
import type { Threepid } from '../contracts/people.js';
import { canonicalThreepid, isThreepid, threepidKey } from '../matrix/threepid.js';
import { ownersOf } from '../stores/owners.js';
import type { StoreLink } from '../stores/store-links.js';
import type { Bindings } from './bindings/bindings.js';

/** Finds out whose an address is. */
export interface IdentityService {
  /**
   * Each address that belongs to somebody, spelt as it was asked, with its owner. The first store that knows an
   * address decides; an address that two of its users share matches nobody. A binding counts only if no store knows the address.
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
  readonly bindings: () => Promise<Bindings | undefined>;
}

export function identityService({ stores, realm, maxAddresses, bindings }: Parts): IdentityService {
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
      const boundTo = asked.every(({ key }) => found.has(key)) ? undefined : await (await bindings())?.current();
      return asked.flatMap(({ threepid, canonical, key }) => {
        const userId = found.has(key) ? found.get(key) : boundTo?.(canonical);
        return userId ? [{ threepid, userId }] : [];
      });
    },
  };
}
