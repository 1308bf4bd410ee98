import 'reflect-metadata';
import { container as rootContainer, instanceCachingFactory, type DependencyContainer } from 'tsyringe';
import { authRoutes } from './auth/routes.js';
import { authService, type AuthService } from './auth/service.js';
import type { Homeserver } from './contracts/homeserver.js';
import type { Logger } from './contracts/logger.js';
import type { Store } from './contracts/store.js';
import type { SearchIndex } from './contracts/search-index.js';
import { IndexedSource } from './directory/indexed-source.js';
import { roleBook } from './directory/roles.js';
import { directoryRoutes } from './directory/routes.js';
import { searcher } from './directory/search.js';
import { directoryService, explainer, type DirectoryService, type Explain } from './directory/service.js';
import { Visibility } from './directory/visibility.js';
import { dispatcher } from './http/dispatcher.js';
import { fetchHandler, type FetchHandler } from './http/fetch-handler.js';
import { internalGuard } from './http/internal-guard.js';
import { nodeMiddleware, type Middleware } from './http/node-middleware.js';
import { probeRoutes } from './http/probe-routes.js';
import { rateLimiter } from './http/rate-limiter.js';
import { identityService, type IdentityService } from './identity/service.js';
import type { StateStore } from './contracts/state-store.js';
import { HashedLookup } from './identity/hashed-lookup.js';
import { identityRoutes } from './identity/routes.js';
import { memoryState, State } from './identity/state.js';
import { lifecycle } from './lifecycle.js';
import { kitSettings, type KitOptions, type KitSettings } from './options.js';
import { clientProfile } from './profile/client-profile.js';
import { clientProfileRoutes, internalProfileRoutes } from './profile/routes.js';
import { profileReader, profileService, type ProfileService } from './profile/service.js';
import { consoleLogger } from './runtime/console-logger.js';
import { Analyzer } from './search/analyzer.js';
import { EmbeddedIndex } from './search/embedded/embedded-index.js';
import { Mirror, type IndexService } from './search/mirror.js';
import { indexRoutes } from './search/routes.js';
import { describer, precedenceOf, sourcesOf } from './search/sources.js';
import { decodeOptions } from './settings/setting.js';
import { Link } from './stores/link.js';
import { HOMESERVER, INDEX, linkStores, STATE } from './stores/store-links.js';
import { tokens } from './tokens.js';

/** The services, and the routes that serve them. */
export interface Kit {
  readonly auth: AuthService;
  readonly directory: DirectoryService;
  readonly identity: IdentityService;
  readonly profile: ProfileService;
  readonly index: IndexService;
  /** Leaves requests that are not the kit's to `next`, body unread; without `next` they get a 404. */
  readonly middleware: Middleware;
  readonly fetch: FetchHandler;
  /** Starts the background work. A store that is down does not fail it. */
  readonly start: () => Promise<void>;
  /** Ends all work and closes the stores, after which the process can exit. */
  readonly close: () => Promise<void>;
}

/** The options, with the parts that the caller's container adds. An option wins, and its stores come first. */
function withRegisteredParts(options: KitOptions): KitSettings {
  const given = decodeOptions('createKit', kitSettings, options);
  const { container } = given;
  if (!container) return given;
  const registered = <T>(token: symbol): T[] =>
    container.isRegistered(token, true) ? container.resolveAll<T>(token) : [];
  return decodeOptions('createKit', kitSettings, {
    ...given,
    stores: [...given.stores, ...registered<Store>(tokens.store)],
    homeserver: given.homeserver ?? registered<Homeserver>(tokens.homeserver).at(-1),
    index: { ...given.index, engine: given.index.engine ?? registered<SearchIndex>(tokens.searchIndex).at(-1) },
    state: given.state ?? registered<StateStore>(tokens.state).at(-1),
    logger: given.logger ?? registered<Logger>(tokens.logger).at(-1),
  });
}

/** Registers a part that is built once, when it is first needed, and returns the way to it. */
function provide<T>(scope: DependencyContainer, token: symbol, build: () => T): () => T {
  scope.register<T>(token, { useFactory: instanceCachingFactory(build) });
  return () => scope.resolve<T>(token);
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

/** The kit, with the parts that only our own command uses. */
export function assemble(options: KitOptions): { kit: Kit; explain: Explain; mirror: Mirror } {
  const settings = withRegisteredParts(options);
  const { limits, logger = consoleLogger, warnings } = settings;
  const realm = { domain: settings.domain, defaultCountry: settings.defaultCountry };
  const environment = { realm, logger, timeout: limits.storeTimeout };
  const stores = linkStores(settings.stores, environment);
  const homeserver =
    settings.homeserver && new Link(HOMESERVER, settings.homeserver, environment, settings.homeserver.timeout);

  // The scope resolves only what is registered here, so nothing on tsyringe's global container reaches this kit.
  const scope = rootContainer.createChildContainer();
  const readProfile = provide(scope, Symbol('ProfileReader'), () => profileReader(realm));
  const profile = provide(scope, tokens.profile, () => profileService(readProfile(), stores));
  const identity = provide(scope, tokens.identity, () =>
    identityService({ stores, realm, logger, maxAddresses: limits.lookupAddresses }),
  );
  const auth = provide(scope, tokens.auth, () =>
    authService({ stores, identity: identity(), realm, logger, settings: settings.auth }),
  );
  const analyzer = provide(scope, Symbol('Analyzer'), () => new Analyzer(realm));
  const byPrecedence = precedenceOf(stores);
  const state = new Link(STATE, settings.state ?? memoryState(), environment);
  // Without a homeserver nobody can register, so there is no one to list addresses for.
  const offersHashes = homeserver && settings.identity.v2 && settings.hashing.algorithms.includes('sha256');
  const indexSettled = (store: string): Promise<void> => mirror().settled(store);
  const hashed = offersHashes
    ? new HashedLookup({ stores, identity: identity(), settings: settings.index, indexSettled, realm, logger })
    : undefined;
  const sources = settings.index.enabled
    ? sourcesOf(stores, homeserver).map((source) => hashed?.tap(source) ?? source)
    : [];
  const index = provide(scope, tokens.searchIndex, () => {
    const engine = typeof settings.index.engine === 'object' ? settings.index.engine : new EmbeddedIndex();
    engine.open(describer(analyzer(), byPrecedence));
    return new Link<SearchIndex>(INDEX, engine, environment);
  });
  const keepThreepids = !settings.directory.exclude.threepid;
  const mirror = provide(
    scope,
    Symbol('Mirror'),
    () => new Mirror({ index: index(), sources, settings: settings.index, keepThreepids, realm, logger }),
  );
  const indexed = sources.length > 0 ? new IndexedSource(index(), mirror(), settings.directory) : undefined;
  const visibility = provide(
    scope,
    Symbol('Visibility'),
    () => new Visibility(settings.directory, roleBook(readProfile(), stores, indexed), environment),
  );
  const search = provide(scope, Symbol('Search'), () =>
    searcher({
      stores,
      homeserver,
      indexed,
      analyzer: analyzer(),
      byPrecedence,
      visibility: visibility(),
      settings: settings.directory,
      limits,
      realm,
    }),
  );
  const explain = explainer(search(), homeserver);
  const directory = provide(scope, tokens.directory, () => directoryService(explain));

  const maxBody = limits.bodyBytes;
  const guard = internalGuard(settings.server.internal);
  const charge = rateLimiter(settings.directory.rateLimit);
  const fromStores = clientProfile({
    stores,
    read: readProfile(),
    indexed,
    visibility: visibility(),
    domain: realm.domain,
    timeout: settings.directory.timeout,
  });
  const dispatch = dispatcher(
    [
      ...probeRoutes(),
      ...identityRoutes({ settings, homeserver, identity: identity(), hashed, state: new State(state) }),
      ...internalProfileRoutes(profile(), guard),
      ...indexRoutes(mirror(), guard, realm.domain),
      ...(homeserver ? clientProfileRoutes({ homeserver, fromStores, charge, maxBody }) : []),
      ...authRoutes({ auth: auth(), guard, logger, maxBody }),
      ...(homeserver ? directoryRoutes({ search: search(), homeserver, charge, maxBody }) : []),
    ],
    logger,
  );

  for (const token of [tokens.auth, tokens.directory, tokens.identity, tokens.profile]) {
    settings.container?.register(token, { useValue: scope.resolve(token) });
  }
  const kit = {
    index: {
      ...mirror().service,
      refresh: () =>
        mirror()
          .service.refresh()
          .finally(() => hashed?.refresh()),
    },
    auth: auth(),
    directory: directory(),
    identity: identity(),
    profile: profile(),
    middleware: nodeMiddleware(dispatch),
    fetch: fetchHandler(dispatch),
    ...lifecycle({
      stores,
      others: [homeserver, index(), state],
      background: [mirror(), hashed ?? []].flat(),
      logger,
      warnings,
    }),
  };
  return { kit, explain, mirror: mirror() };
}
