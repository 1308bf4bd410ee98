import type { Homeserver } from './contracts/homeserver.js';
import type { SearchIndex } from './contracts/search-index.js';
import type { StateStore } from './contracts/state-store.js';
import { memoryState } from './identity/memory-state.js';
import { Metrics } from './operations/metrics.js';
import { RequestLog } from './operations/request-log.js';
import type { KitSettings } from './options.js';
import { consoleLogger } from './runtime/console-logger.js';
import { EmbeddedIndex } from './search/embedded/embedded-index.js';
import { Link, type LinkEnvironment } from './stores/link.js';
import { HOMESERVER, INDEX, linkStores, STATE, type StoreLink } from './stores/store-links.js';

/** The ways to everything that a kit calls. */
export interface Links {
  readonly environment: LinkEnvironment;
  readonly stores: readonly StoreLink[];
  readonly homeserver: Link<Homeserver> | undefined;
  readonly index: Link<SearchIndex>;
  readonly state: Link<StateStore>;
}

export function linksOf({
  domain,
  defaultCountry,
  escapeReservedNames,
  logger,
  limits,
  stores,
  homeserver,
  index,
  state,
}: KitSettings): Links {
  const log = new RequestLog(logger ?? consoleLogger);
  const realm = { domain, defaultCountry, ...(escapeReservedNames && { escapeReservedNames }) };
  const environment = { realm, log, metrics: new Metrics(), timeout: limits.storeTimeout };
  return {
    environment,
    stores: linkStores(stores, environment),
    homeserver: homeserver && new Link(HOMESERVER, homeserver, environment, { timeout: homeserver.timeout }),
    index:
      typeof index.engine === 'object'
        ? new Link(INDEX, index.engine, environment)
        : new Link(INDEX, new EmbeddedIndex(), environment, { isImmediate: true }),
    state: new Link(STATE, state ?? memoryState(), environment),
  };
}
