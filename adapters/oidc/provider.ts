import * as t from 'io-ts';
import Provider, { type Configuration } from 'oidc-provider';
import { UnavailableError } from '../../lib/contracts/errors.js';
import type { Core } from '../../lib/core/core.js';
import { messageOf } from '../../lib/runtime/message.js';
import type { ProviderKeys } from './keys.js';
import type { LoginPages } from './pages.js';
import { DISCOVERY, prefixOf } from './routes.js';
import { seal } from './seal.js';
import type { OidcSettings } from './settings.js';
import { keyOf, storageFor } from './storage.js';
import { languageFor } from './texts.js';

/** In seconds. Tokens serve only to finish one login. */
export const LIFETIMES = {
  Interaction: 1800,
  AuthorizationCode: 60,
  AccessToken: 300,
  IdToken: 300,
  Grant: 600,
  Session: 1,
};

const OFF = { enabled: false };

/** oidc-provider, with all switched off but the code flow. */
export function createProvider(settings: OidcSettings, keys: ProviderKeys, core: Core, pages: LoginPages): Provider {
  const { state, logger } = core;
  const configuration: Configuration = {
    adapter: (model) => storageFor(model, state),
    clients: settings.clients.map(({ id, secret, redirectUris }) => ({
      client_id: id,
      client_secret: secret,
      redirect_uris: [...redirectUris],
      response_modes: ['query'],
    })),
    jwks: { keys: [...keys.jwks] },
    cookies: { keys: [keys.secret], names: { session: 'kit_session', interaction: 'kit_login', resume: 'kit_resume' } },
    ttl: LIFETIMES,
    routes: { userinfo: '/userinfo' },

    responseTypes: ['code'],
    clientAuthMethods: ['client_secret_basic', 'client_secret_post'],
    enabledJWA: { idTokenSigningAlgValues: ['RS256'] },
    pkce: { required: () => true },
    allowOmittingSingleRegisteredRedirectUri: false,
    clientBasedCORS: () => false,
    expiresWithSession: () => false,
    features: {
      devInteractions: OFF,
      dPoP: OFF,
      rpInitiatedLogout: OFF,
      pushedAuthorizationRequests: OFF,
      resourceIndicators: OFF,
    },

    scopes: ['openid'],
    claims: {
      openid: ['sub'],
      profile: ['preferred_username', 'username', 'name'],
      email: ['email'],
      groups: ['groups'],
    },
    // Synapse and MAS read the claims from the ID token.
    conformIdTokenClaims: false,
    findAccount: (_, sub, token) => ({
      accountId: sub,
      claims: async () => ({ ...(await state.get(keyOf('Claims', token?.grantId ?? ''), t.UnknownRecord)), sub }),
    }),

    interactions: {
      url: (_, interaction) =>
        `${prefixOf(settings.issuer)}/login/${interaction.uid}?request=${seal(interaction, keys.secret)}`,
    },
    renderError(context, { error, error_description: detail = error }) {
      const trouble = context.status >= 500 ? 'unavailable' : /expired|session/.test(detail) ? 'expired' : 'badRequest';
      const { headers = {}, body } = pages.trouble(languageFor(context.get('accept-language')), trouble, detail);
      context.set(headers);
      context.body = body;
    },
  };

  const provider = new Provider(settings.issuer, configuration);
  provider.proxy = true;
  provider.silent = true;
  provider.use(async (context, next) => {
    await next();
    if (context.path === DISCOVERY && context.status === 200)
      Object.assign(context.body as object, { response_modes_supported: ['query'] });
  });
  provider.on('server_error', (_, error) => {
    if (!(error instanceof UnavailableError)) logger.error({}, `oidc: ${messageOf(error)}`);
  });
  // Only a client's own mistakes, since anybody can send the others.
  provider.on('grant.error', ({ oidc: { client } }, { error, error_detail: detail }) => {
    if (client)
      logger.warn(
        { client: client.clientId },
        `oidc: a token request of ${client.clientId} failed: ${detail ?? error}`,
      );
  });
  return provider;
}
