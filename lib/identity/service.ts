import type { CallOptions, Realm } from '../contracts/call.js';
import { InvalidInputError } from '../contracts/errors.js';
import type { Logger } from '../contracts/logger.js';
import type { Mapping, Threepid } from '../contracts/people.js';
import type { Store } from '../contracts/store.js';
import { threepidKey } from '../matrix/threepid.js';
import type { Link, LinkCall } from '../stores/link.js';
import { cleanThreepid, reportSkipped, resolveId } from '../stores/person.js';
import { PROBE_ADDRESS } from '../stores/probe.js';
import { isVerbatim } from '../stores/store-links.js';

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
  readonly stores: readonly Link<Store>[];
  readonly realm: Realm;
  readonly maxAddresses: number;
}

const isThreepid = (value: unknown): boolean => {
  const { medium, address } = (value ?? {}) as Partial<Threepid>;
  return typeof medium === 'string' && typeof address === 'string';
};

export function identityService({ stores, realm, maxAddresses }: Parts): IdentityService {
  /** The owner of each address, or `null` where there are several. */
  function ownersIn(link: Link<Store>, mappings: readonly Mapping[], logger: Logger): Map<string, string | null> {
    const store = link.name;
    const owners = new Map<string, string | null>();
    let skipped = 0;
    for (const mapping of mappings as readonly (Mapping | undefined)[]) {
      const threepid = cleanThreepid(mapping?.threepid, realm);
      const userId = resolveId(mapping?.id, realm, isVerbatim(link))?.userId;
      if (!threepid || userId === undefined) {
        skipped++;
        continue;
      }
      const key = threepidKey(threepid);
      const shared = owners.has(key) && owners.get(key) !== userId;
      if (shared) logger.warn({ store, userId }, `${store}: ${userId} shares an address, so it matches nobody`);
      owners.set(key, shared ? null : userId);
    }
    reportSkipped(logger, store, skipped, 'no usable address or user ID');
    return owners;
  }

  return {
    async lookup(threepids, options = {}) {
      if (!(threepids instanceof Array) || !threepids.every(isThreepid)) {
        throw new InvalidInputError('A lookup takes a list of { medium, address }, both text.');
      }
      if (threepids.length > maxAddresses) {
        throw new InvalidInputError(`A lookup takes at most ${maxAddresses} addresses.`);
      }
      const asked = threepids.flatMap((threepid) => {
        const canonical = cleanThreepid(threepid, realm);
        return canonical ? [{ threepid, canonical, key: threepidKey(canonical) }] : [];
      });

      const open = new Map(asked.map(({ key, canonical }) => [key, canonical]));
      const found = new Map<string, string | null>();
      for (const link of stores) {
        const { identity } = link.target;
        if (!identity || open.size === 0) continue;
        const wanted = [...open.values()];
        const call: LinkCall = {
          signal: options.signal,
          requester: options.requester,
          key: JSON.stringify([...open.keys()]),
          personal: wanted.map(({ address }) => address),
          probe: { run: (context) => identity.lookup([PROBE_ADDRESS], context) },
        };
        const owners = await link.call('lookup', call, async (context) =>
          ownersIn(link, await identity.lookup(wanted, context), context.logger),
        );
        for (const [key, owner] of owners) if (open.delete(key)) found.set(key, owner);
      }

      return asked.flatMap(({ threepid, key }) => {
        const userId = found.get(key);
        return userId ? [{ threepid, userId }] : [];
      });
    },
  };
}
