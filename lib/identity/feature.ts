import type { Feature } from '../core/feature.js';
import { HashedLookup } from './hashed-lookup.js';
import { identityRoutes } from './routes.js';
import { type IdentityService, identityService } from './service.js';
import { type HashingOptions, type IdentityOptions, type PolicyOptions, sections } from './settings.js';

export interface Options {
  readonly identity?: IdentityOptions;
  readonly hashing?: HashingOptions;
  readonly policy?: PolicyOptions;
}

/** Whose an address is: from code, and as the Identity Service API. */
export const identityFeature: Feature<Options, { readonly identity: IdentityService }, typeof sections> = {
  settings: sections,
  create(core, settings) {
    const { stores, realm, homeserver, roster, logger } = core;
    const identity = identityService({ stores, realm, maxAddresses: core.settings.limits.lookupAddresses });
    // Without a homeserver nobody can register, so there is no one to list addresses for.
    const servesV2 = homeserver !== undefined && settings.identity.v2;
    const offersHashes = servesV2 && settings.hashing.algorithms.includes('sha256');
    const hashed = offersHashes ? new HashedLookup({ stores, roster, identity, logger }) : undefined;
    return {
      services: { identity },
      routes: identityRoutes({ core, settings, identity, hashed }),
      background: hashed,
      checks: async () =>
        (await import('./checks.js')).identityChecks({ servesV1: settings.identity.v1, servesV2, offersHashes }),
    };
  },
};
