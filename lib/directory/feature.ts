import type { Feature } from '../core/feature.js';
import { directoryRoutes } from './routes.js';
import { searcher } from './search.js';
import { type DirectoryService, directoryService } from './service.js';

/** People search. Its settings are the core's, since profiles and the index go by them too. */
export const directoryFeature: Feature<object, { readonly directory: DirectoryService }> = {
  settings: {},
  create(core) {
    const { homeserver, chargeSearch: charge } = core;
    const maxBody = core.settings.limits.bodyBytes;
    const search = searcher(core);
    return {
      services: { directory: directoryService(search, homeserver) },
      routes: homeserver && directoryRoutes({ search, homeserver, charge, maxBody }),
      checks: async () => (await import('./checks.js')).directoryChecks(core),
    };
  },
};
