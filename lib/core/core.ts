import 'reflect-metadata';
import { container as rootContainer, instanceCachingFactory } from 'tsyringe';
import type { Realm } from '../contracts/call.js';
import type { Logger } from '../contracts/logger.js';
import type { Person } from '../contracts/people.js';
import { type InternalGuard, internalGuard } from '../http/internal-guard.js';
import { type RateLimiter, rateLimiter } from '../http/rate-limiter.js';
import { Analyzer } from '../matching/analyzer.js';
import { Roster } from '../roster/roster.js';
import { sourcesOf } from '../roster/sources.js';
import { describer } from '../search/describer.js';
import { IndexReader } from '../search/reader.js';
import { IndexWriter } from '../search/writer.js';
import { State } from '../state/state.js';
import { type ProfileReader, profileReader } from '../stores/profiles.js';
import { precedenceOf } from '../stores/store-links.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { RequestLog } from '../telemetry/request-log.js';
import { roleLookup } from '../visibility/roles.js';
import { Visibility } from '../visibility/visibility.js';
import { Jobs } from './jobs.js';
import { Lifecycle } from './lifecycle.js';
import { type Links, linksOf } from './links.js';
import type { CoreSettings } from './settings.js';
import { type RequireState, stateRequirement } from './state-requirement.js';

/** The parts that are made of other parts. */
interface Parts {
  readonly byPrecedence: (a: Person, b: Person) => number;
  readonly readProfile: ProfileReader;
  readonly state: State;
  /**
   * Whether the store can serve `state.list`, `state.update` and `jobs`. A feature that uses them asks in `create`, with its own
   * name. If not, it must stay off, and the start says why.
   */
  readonly requireState: RequireState;
  readonly jobs: Jobs;
  readonly roster: Roster;
  readonly analyzer: Analyzer;
  readonly indexWriter: IndexWriter;
  /** Absent when no source is indexed. */
  readonly indexReader: IndexReader | undefined;
  readonly visibility: Visibility;
  /** Keeps the internal routes. */
  readonly guard: InternalGuard;
  /** Counts one of a user's searches or profile requests, and throws past `directory.rateLimit`. */
  readonly chargeSearch: RateLimiter;
  readonly lifecycle: Lifecycle;
}

/** What features build on. */
export interface Core extends Parts, Pick<Links, 'stores' | 'homeserver'> {
  readonly settings: CoreSettings;
  readonly links: Links;
  readonly realm: Realm;
  /** For work that a request caused. */
  readonly log: RequestLog;
  /** For any other. */
  readonly logger: Logger;
  readonly metrics: Metrics;
}

type Factories = { readonly [K in keyof Parts]: (get: <N extends keyof Parts>(name: N) => Parts[N]) => Parts[K] };

function factoriesOf(settings: CoreSettings, { environment, stores, homeserver, index, state }: Links): Factories {
  const { limits, directory, warnings } = settings;
  const { realm, log } = environment;
  const logger = log.of();
  return {
    byPrecedence: () => precedenceOf(stores),
    readProfile: () => profileReader(realm),
    state: () => new State(state),
    requireState: (get) => stateRequirement(get('state'), (warning) => get('lifecycle').warnAtStart(warning)),
    jobs: (get) => new Jobs(get('state'), logger),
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
    analyzer: () => new Analyzer(realm, directory.nicknames),
    indexWriter(get) {
      index.target.open(describer(get('analyzer'), get('byPrecedence')));
      const keepThreepids = !directory.exclude.threepid;
      return new IndexWriter({ index, roster: get('roster'), settings: settings.index, keepThreepids, logger });
    },
    indexReader: (get) =>
      get('indexWriter').sources.size > 0 ? new IndexReader(index, get('indexWriter'), directory) : undefined,
    visibility: (get) =>
      new Visibility(directory, roleLookup(get('readProfile'), stores, get('indexReader')), environment),
    guard: () => internalGuard(settings.server.internal),
    chargeSearch: () => rateLimiter(directory.rateLimit),
    lifecycle: (get) =>
      new Lifecycle({
        stores,
        others: [homeserver, index],
        state,
        roster: get('roster'),
        jobs: get('jobs'),
        logger,
        warnings,
      }),
  };
}

/** Builds each part once. The scope resolves only what is registered here, so nothing on tsyringe's global container reaches a kit. */
function wire(factories: Factories): Parts {
  const scope = rootContainer.createChildContainer();
  const names = Object.keys(factories) as (keyof Parts)[];
  const tokens = Object.fromEntries(names.map((name) => [name, Symbol(name)])) as Record<keyof Parts, symbol>;
  // In a box, since tsyringe would build a part that is `undefined` again each time.
  const get = <N extends keyof Parts>(name: N): Parts[N] => scope.resolve<[Parts[N]]>(tokens[name])[0];
  for (const name of names)
    scope.register(tokens[name], { useFactory: instanceCachingFactory(() => [factories[name](get)]) });
  return Object.fromEntries(names.map((name) => [name, get(name)])) as unknown as Parts;
}

export function createCore(settings: CoreSettings): Core {
  const links = linksOf(settings);
  const { stores, homeserver, environment } = links;
  const { realm, log, metrics } = environment;
  return {
    ...wire(factoriesOf(settings, links)),
    settings,
    links,
    stores,
    homeserver,
    realm,
    log,
    logger: log.of(),
    metrics,
  };
}
