import type { Core } from '../../lib/core/core.js';
import type { FeatureParts } from '../../lib/core/feature.js';
import type { Attachable } from '../../lib/oidc/feature.js';
import { messageOf } from '../../lib/runtime/message.js';
import { once } from '../../lib/runtime/once.js';
import { refine, type Setting } from '../../lib/settings/setting.js';
import type { Services } from './identify.js';
import { routeOf } from './routes.js';
import { type OidcSettings, oidcSettings } from './settings.js';

function attach(settings: OidcSettings, core: Core, services: () => object): FeatureParts<object> {
  const load = once(async () => new (await import('./server.js')).OidcServer(settings, core, services() as Services));
  const report = (error: unknown): void => core.logger.error({}, `oidc: ${messageOf(error)}`);
  return {
    services: {},
    middleware(request, response, next) {
      const route = routeOf(settings.issuer, request.url ?? '/');
      if (!route) {
        next();
        return;
      }
      load()
        .then((server) => server.handle(route, request, response))
        .catch((error: unknown) => {
          report(error);
          if (!response.headersSent) response.writeHead(500);
          response.end();
        });
    },
    // So that the first person to log in does not wait for the library and the key.
    background: {
      start: () =>
        void load()
          .then((server) => server.prepare())
          .catch(report),
      stop: () => undefined,
    },
    checks: async () => (await import('./checks.js')).oidcChecks(settings, core),
  };
}

/** Relative paths start at `directory`. */
export const oidcSetting = (directory: string): Setting<Attachable> =>
  refine(oidcSettings(directory), (settings) => ({
    issuer: settings.issuer,
    attach: (core, services) => attach(settings, core, services),
  }));
