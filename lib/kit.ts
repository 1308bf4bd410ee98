import 'reflect-metadata';
import { container as rootContainer, instanceCachingFactory } from 'tsyringe';
import { authRoutes } from './auth/routes.js';
import { type AuthService, authService } from './auth/service.js';
import { IndexedSource } from './directory/indexed-source.js';
import { roleBook } from './directory/roles.js';
import { directoryRoutes } from './directory/routes.js';
import { type Search, searcher } from './directory/search.js';
import { type DirectoryService, directoryService, type Explain, explainer } from './directory/service.js';
import { Visibility } from './directory/visibility.js';
import { dispatcher } from './http/dispatcher.js';
import { type FetchHandler, fetchHandler } from './http/fetch-handler.js';
import { internalGuard } from './http/internal-guard.js';
import { type Middleware, nodeMiddleware } from './http/node-middleware.js';
import { rateLimiter } from './http/rate-limiter.js';
import type { Route } from './http/route.js';
import { HashedLookup } from './identity/hashed-lookup.js';
import { identityRoutes } from './identity/routes.js';
import { type IdentityService, identityService } from './identity/service.js';
import { State } from './identity/state.js';
import { lifecycle } from './lifecycle.js';
import { type Links, linksOf } from './links.js';
import { operationRoutes } from './operations/routes.js';
import { type KitOptions, type KitSettings, settingsOf } from './options.js';
import { type ClientProfile, clientProfile } from './profile/client-profile.js';
import { clientProfileRoutes } from './profile/client-routes.js';
import { internalProfileRoutes } from './profile/internal-routes.js';
import { profileReader, type ProfileService, profileService } from './profile/service.js';
import { Roster } from './roster/roster.js';
import { sourcesOf } from './roster/sources.js';
import { Analyzer } from './search/analyzer.js';
import { describer } from './search/describer.js';
import { indexRoutes } from './search/routes.js';
import { type IndexService, indexService } from './search/service.js';
import { IndexWriter } from './search/writer.js';
import { precedenceOf } from './stores/store-links.js';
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

/** What a kit is made of. Each is built once, when it is first needed. */
interface Parts extends Pick<Kit, 'auth' | 'directory' | 'identity' | 'profile'> {
  readonly analyzer: Analyzer;
  readonly hashed: HashedLookup | undefined;
  readonly roster: Roster;
  readonly mirror: IndexWriter;
  readonly indexed: IndexedSource | undefined;
  readonly visibility: Visibility;
  readonly search: Search;
  readonly explain: Explain;
  readonly clientProfile: ClientProfile;
  readonly life: ReturnType<typeof lifecycle>;
}

type Get = <K extends keyof Parts>(name: K) => Parts[K];
type Factories = { readonly [K in keyof Parts]: (get: Get) => Parts[K] };

function factories(settings: KitSettings, { environment, stores, homeserver, index, state }: Links): Factories {
  const { limits, directory, warnings } = settings;
  const { realm, log } = environment;
  const logger = log.of();
  const read = profileReader(realm);
  const byPrecedence = precedenceOf(stores);

  return {
    profile: () => profileService(read, stores),
    identity: () => identityService({ stores, realm, maxAddresses: limits.lookupAddresses }),
    auth: () => authService({ stores, realm, log, settings: settings.auth }),
    analyzer: () => new Analyzer(realm),
    hashed(get) {
      // Without a homeserver nobody can register, so there is no one to list addresses for.
      if (!homeserver || !settings.identity.v2 || !settings.hashing.algorithms.includes('sha256')) return undefined;
      return new HashedLookup({ stores, roster: get('roster'), identity: get('identity'), logger });
    },
    roster() {
      const { refresh, maxUsers } = settings.index;
      return new Roster(sourcesOf(stores, homeserver), {
        refresh,
        maxUsers,
        timeout: limits.storeTimeout,
        realm,
        logger,
      });
    },
    mirror(get) {
      index.target.open(describer(get('analyzer'), byPrecedence));
      const keepThreepids = !directory.exclude.threepid;
      return new IndexWriter({ index, roster: get('roster'), settings: settings.index, keepThreepids, logger });
    },
    indexed: (get) => (get('mirror').sources.size > 0 ? new IndexedSource(index, get('mirror'), directory) : undefined),
    visibility: (get) => new Visibility(directory, roleBook(read, stores, get('indexed')), environment),
    search(get) {
      const [indexed, analyzer, visibility] = [get('indexed'), get('analyzer'), get('visibility')];
      return searcher({
        stores,
        homeserver,
        indexed,
        analyzer,
        byPrecedence,
        visibility,
        settings: directory,
        limits,
        realm,
      });
    },
    explain: (get) => explainer(get('search'), homeserver),
    directory: (get) => directoryService(get('explain')),
    clientProfile: (get) =>
      clientProfile({
        stores,
        read,
        indexed: get('indexed'),
        visibility: get('visibility'),
        realm,
        timeout: directory.timeout,
      }),
    life: (get) =>
      lifecycle({
        stores,
        others: [homeserver, index, state],
        background: [get('hashed') ?? [], get('roster')].flat(),
        logger,
        warnings,
      }),
  };
}

/** The scope resolves only what is registered here, so nothing on tsyringe's global container reaches a kit. */
function wire(all: Factories): Get {
  const scope = rootContainer.createChildContainer();
  const own = Object.fromEntries(Object.keys(all).map((name) => [name, Symbol(name)])) as Record<keyof Parts, symbol>;
  // In a box, since tsyringe would build a part that is `undefined` again each time.
  const get: Get = (name) => scope.resolve<[Parts[typeof name]]>(own[name])[0];
  for (const name of Object.keys(all) as (keyof Parts)[])
    scope.register(own[name], { useFactory: instanceCachingFactory(() => [all[name](get)]) });
  return get;
}

function routesOf(settings: KitSettings, { environment, homeserver, state }: Links, get: Get): Route[] {
  const { log, metrics } = environment;
  const maxBody = settings.limits.bodyBytes;
  const guard = internalGuard(settings.server.internal);
  const charge = rateLimiter(settings.directory.rateLimit);
  return [
    ...operationRoutes({ metrics, mirror: get('mirror'), isRunning: get('life').isRunning, guard }),
    ...identityRoutes({
      settings,
      homeserver,
      identity: get('identity'),
      hashed: get('hashed'),
      state: new State(state),
    }),
    ...internalProfileRoutes(get('profile'), guard),
    ...indexRoutes(get('roster'), guard, settings.domain),
    ...authRoutes({ auth: get('auth'), guard, log, maxBody }),
    ...(homeserver ? clientProfileRoutes({ homeserver, fromStores: get('clientProfile'), charge, maxBody }) : []),
    ...(homeserver ? directoryRoutes({ search: get('search'), homeserver, charge, maxBody }) : []),
  ];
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
export function assemble(options: KitOptions): { kit: Kit; explain: Explain; mirror: IndexWriter; links: Links } {
  const settings = settingsOf(options);
  const links = linksOf(settings);
  const get = wire(factories(settings, links));
  const dispatch = dispatcher(routesOf(settings, links, get), links.environment.log, links.environment.metrics);
  const kit: Kit = {
    auth: get('auth'),
    directory: get('directory'),
    identity: get('identity'),
    profile: get('profile'),
    index: indexService(get('roster'), get('mirror')),
    middleware: nodeMiddleware(dispatch, settings.limits.bodyTimeout),
    fetch: fetchHandler(dispatch, settings.limits.bodyTimeout),
    start: get('life').start,
    close: get('life').close,
  };
  for (const name of ['auth', 'directory', 'identity', 'profile'] as const)
    settings.container?.register(tokens[name], { useValue: kit[name] });
  return { kit, explain: get('explain'), mirror: get('mirror'), links };
}
