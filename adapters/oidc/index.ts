/**
 * An OpenID Connect provider over a kit's stores, for Matrix Authentication Service and any other client.
 *
 * @module matrix-identity-kit/oidc
 */
import type { OidcProvider } from '../../lib/oidc/feature.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { oidcSetting } from './attach.js';
import type { OidcOptions } from './settings.js';

export type { OidcClient, OidcOptions } from './settings.js';

/**
 * Lets people log in to OpenID Connect clients with their store's password. It needs the package `oidc-provider`.
 *
 * @example
 * ```ts
 * const oidc = oidcProvider({ issuer: 'https://matrix.example.org/oidc', clients: [{ id: 'mas', secret, redirectUris }] });
 * const kit = createKit({ domain: 'example.org', stores, state, oidc });
 * createServer(kit.middleware).listen(8090, '127.0.0.1');
 * ```
 * @throws ConfigError if the options are wrong, or the package is not installed.
 */
export const oidcProvider = (options: OidcOptions): OidcProvider =>
  decodeOptions('oidcProvider', oidcSetting('.'), options);
