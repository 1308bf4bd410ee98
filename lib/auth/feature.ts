import type { Feature } from '../core/feature.js';
import { authRoutes } from './routes.js';
import { type AuthService, authService } from './service.js';

/** Login with a store's password. */
export const authFeature: Feature<object, { readonly auth: AuthService }> = {
  settings: {},
  create(core) {
    const { stores, realm, log, guard } = core;
    const auth = authService({ stores, realm, log, settings: core.settings.auth });
    return {
      services: { auth },
      routes: authRoutes({ auth, guard, log, maxBody: core.settings.limits.bodyBytes }),
      checks: async () => (await import('./checks.js')).authChecks(core),
    };
  },
};
