import { type Core, createCore } from './core/core.js';
import type { Feature, FeatureParts } from './core/feature.js';
import { FEATURES, type FeatureServices } from './features.js';
import { dispatcher } from './http/dispatcher.js';
import { type FetchHandler, fetchHandler } from './http/fetch-handler.js';
import { type Middleware, nodeMiddleware } from './http/node-middleware.js';
import { type KitOptions, settingsOf } from './options.js';
import { type IndexService, indexService } from './search/service.js';
import { tokens } from './tokens.js';

/** The services, and the routes that serve them. */
export interface Kit extends FeatureServices {
  readonly index: IndexService;
  /** Leaves requests that are not the kit's to `next`, body unread; without `next` they get a 404. */
  readonly middleware: Middleware;
  readonly fetch: FetchHandler;
  /** Starts the background work. A store that is down does not fail it. */
  readonly start: () => Promise<void>;
  /** Ends all work and closes the stores, after which the process can exit. */
  readonly close: () => Promise<void>;
}

/**
 * Builds a kit. Nothing is started and nothing is asked until you do so.
 *
 * @example
 * ```ts
 * const kit = createKit({ domain: 'example.org', stores: [restStore({ host: 'https://hr.example.org' })] });
 * await kit.start();
 * const { results } = await kit.directory.search({ term: 'leo' });
 * await kit.close();
 * ```
 * @throws ConfigError with everything that is wrong with the options.
 */
export function createKit(options: KitOptions): Kit {
  return assemble(options).kit;
}

/** A kit, with the parts that only our own command uses. */
export interface Assembly {
  readonly kit: Kit;
  readonly core: Core;
  readonly features: readonly FeatureParts<unknown>[];
}

export function assemble(options: KitOptions, list: readonly Feature[] = FEATURES): Assembly {
  const settings = settingsOf(options, list);
  const core = createCore(settings);
  const { lifecycle } = core;
  const features: FeatureParts<unknown>[] = list.map((feature) => feature.create(core, settings, () => services));

  for (const { background } of features) if (background) lifecycle.add(background);
  const routes = features.flatMap((feature) => feature.routes ?? []);
  const dispatch = dispatcher(routes, core.log, core.metrics);
  const services = Object.assign({}, ...features.map((feature) => feature.services)) as FeatureServices;
  for (const [name, token] of Object.entries(tokens))
    if (name in services) settings.container?.register(token, { useValue: services[name as keyof FeatureServices] });

  const kit: Kit = {
    ...services,
    index: indexService(core.roster, core.indexWriter),
    middleware: features.reduceRight<Middleware>(
      (rest, { middleware: own }) =>
        own ? (request, response, next) => own(request, response, () => rest(request, response, next)) : rest,
      nodeMiddleware(dispatch, settings.limits.bodyTimeout),
    ),
    fetch: fetchHandler(dispatch, settings.limits.bodyTimeout),
    start: () => lifecycle.start(),
    close: () => lifecycle.close(),
  };
  return { kit, core, features };
}
