import type { Core } from '../core/core.js';
import type { Feature, FeatureParts } from '../core/feature.js';
import { optional } from '../settings/setting.js';
import { part } from '../settings/values.js';

/** What `oidcProvider` from `matrix-identity-kit/oidc` gives. */
export interface OidcProvider {
  readonly issuer: string;
}

/** The rest of that, which is for the kit alone. `services` are the kit's public ones. */
export interface Attachable extends OidcProvider {
  attach(core: Core, services: () => object): FeatureParts<object>;
}

export interface Options {
  /** Served by `kit.middleware`, and not by `kit.fetch`. */
  readonly oidc?: OidcProvider;
}

const settings = { oidc: optional(part<Attachable>('what oidcProvider({ issuer, clients }) gives', 'attach')) };

/** Login for any OpenID Connect client. The provider itself is an adapter, so that a kit without one loads none of it. */
export const oidcFeature: Feature<Options, object, typeof settings> = {
  settings,
  create: (core, { oidc }, services) =>
    oidc && core.requireState('oidc') ? oidc.attach(core, services) : { services: {} },
};
