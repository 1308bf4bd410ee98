import type { Homeserver } from '../contracts/homeserver.js';
import { HOMESERVER, INDEX, STATE } from '../contracts/part-names.js';
import type { SearchIndex } from '../contracts/search-index.js';
import type { StateStore } from '../contracts/state-store.js';
import { Link, type LinkEnvironment } from '../links/link.js';
import { consoleLogger } from '../runtime/console-logger.js';
import { EmbeddedIndex } from '../search/embedded/embedded-index.js';
import { memoryState } from '../state/memory-state.js';
import { linkStores, type StoreLink } from '../stores/store-links.js';
import { Metrics } from '../telemetry/metrics.js';
import { RequestLog } from '../telemetry/request-log.js';
import type { CoreSettings } from './settings.js';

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
}: CoreSettings): Links {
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
