import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Route } from '../http/route.js';
import type { Line } from '../links/check-line.js';
import type { Fields, ValuesOf } from '../settings/setting.js';
import type { StoreLink } from '../stores/store-links.js';
import type { Core } from './core.js';
import type { Background } from './lifecycle.js';

/** A route that clients must reach through the reverse proxy. */
export interface PublicRoute {
  /** What it is for, such as `search`. */
  readonly name: string;
  readonly method: string;
  readonly path: string;
  /** The kit is of no use without it, so `check` fails, and does not only warn. */
  readonly isRequired?: boolean;
}

/** A feature's part of `matrix-identity-kit check`. It changes nothing. */
export interface Checks {
  /** Tries what the feature will ask of one store. */
  ofStore?(link: StoreLink): AsyncIterable<Line>;
  /** Tries whatever else it needs. */
  own?(): Promise<readonly Line[]>;
  readonly publicRoutes?: readonly PublicRoute[];
  /** Values that it keeps in the state. With these, `check` tries the state. */
  readonly stateKeys?: readonly string[];
}

/** What a feature adds to one kit. */
export interface FeatureParts<Services> {
  /** They become members of the kit. */
  readonly services: Services;
  readonly routes?: readonly Route[];
  /** For a library that must have Node's own request. It comes before the routes, and `kit.fetch` does not reach it. */
  readonly middleware?: (request: IncomingMessage, response: ServerResponse, next: () => void) => void;
  readonly background?: Background;
  /** A function, so that their code is loaded only by `check`. */
  checks?(): Promise<Checks>;
}

/**
 * One thing that a kit does. `Options` are its keys of `KitOptions`, and `Services` its members of `Kit`. A feature builds on the
 * core alone, and never on another feature.
 */
export interface Feature<Options = unknown, Services = unknown, Settings extends Fields = Fields> {
  /** The codec for each of its top-level keys, in code and in a config file. What one gives, it must also take. */
  readonly settings: Settings & Readonly<Record<keyof Options, unknown>>;
  /** It must start nothing, and touch nothing outside. Once all are made, `services` gives the kit's public ones. */
  create(core: Core, settings: ValuesOf<Settings>, services: () => object): FeatureParts<Services>;
  /** Never set. It only carries the types. */
  readonly types?: { readonly options: Options; readonly services: Services };
}
