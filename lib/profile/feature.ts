import type { Feature } from '../core/feature.js';
import { clientProfile } from './client-profile.js';
import { clientProfileRoutes } from './client-routes.js';
import { internalProfileRoutes } from './internal-routes.js';
import { type ProfileService, profileService } from './service.js';

/** Names, addresses and roles: whole for code and the internal route, and for clients as far as they may see them. */
export const profileFeature: Feature<object, { readonly profile: ProfileService }> = {
  settings: {},
  create(core) {
    const { homeserver, chargeSearch: charge } = core;
    const profile = profileService(core.readProfile, core.stores);
    const maxBody = core.settings.limits.bodyBytes;
    return {
      services: { profile },
      routes: [
        ...internalProfileRoutes(profile, core.guard),
        ...(homeserver ? clientProfileRoutes({ homeserver, fromStores: clientProfile(core), charge, maxBody }) : []),
      ],
      checks: async () => (await import('./checks.js')).profileChecks(core),
    };
  },
};
