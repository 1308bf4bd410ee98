import type { Feature } from '../core/feature.js';
import { authRoutes } from './routes.js';
import { type AuthService, authService } from './service.js';
import { type AuthOptions, authSettings } from './settings.js';

const settings = { auth: authSettings };

/** Login with a store's password. */
export const authFeature: Feature<{ readonly auth?: AuthOptions }, { readonly auth: AuthService }, typeof settings> = {
  settings,
  create(core, own) {
    const { stores, realm, log, guard } = core;
    const auth = authService({ stores, realm, log, settings: own.auth });
    return {
      services: { auth },
      routes: authRoutes({ auth, guard, log, maxBody: core.settings.limits.bodyBytes }),
      checks: async () => (await import('./checks.js')).authChecks(core),
    };
  },
};
