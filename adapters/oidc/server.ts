import type { IncomingMessage, ServerResponse } from 'node:http';
import type Provider from 'oidc-provider';
import { UnavailableError } from '../../lib/contracts/errors.js';
import type { Core } from '../../lib/core/core.js';
import { requestOf, respond } from '../../lib/http/node-middleware.js';
import { orOutage } from '../../lib/links/link.js';
import type { Services } from './identify.js';
import { currentKeys } from './keys.js';
import { Login } from './login.js';
import { LoginPages } from './pages.js';
import { createProvider } from './provider.js';
import { ASSETS, LOGIN, type OidcRoute } from './routes.js';
import type { Asset, OidcSettings } from './settings.js';
import { languageFor } from './texts.js';

interface Current {
  readonly provider: Provider;
  readonly callback: ReturnType<Provider['callback']>;
  readonly secret: string;
  /** The IDs of its keys. */
  readonly keys: string;
}

const KEYS_READ_EVERY_MS = 5000;
// The request goes into the address of the login page, and a reverse proxy has room for about 4 KB of headers.
const MAX_AUTH_LENGTH = 2048;

const SAFE_HEADERS = {
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
};

function sendAsset(response: ServerResponse, asset: Asset | undefined): void {
  if (!asset) return void response.writeHead(404).end();
  // An SVG that is opened by itself could otherwise run a script on our origin.
  const policy = "default-src 'none'; style-src 'unsafe-inline'; sandbox";
  response.writeHead(200, {
    'content-type': asset.type,
    'cache-control': 'max-age=3600',
    'content-security-policy': policy,
  });
  response.end(asset.content);
}

/** Serves the login page itself, and hands the protocol to oidc-provider. */
export class OidcServer {
  readonly #settings: OidcSettings;
  readonly #core: Core;
  readonly #pages: LoginPages;
  readonly #login: Login;
  #latest: Current | undefined;
  #reading: { readonly at: number; readonly current: Promise<Current | UnavailableError> } | undefined;

  constructor(settings: OidcSettings, core: Core, services: Services) {
    this.#settings = settings;
    this.#core = core;
    this.#pages = new LoginPages(settings, core.realm.domain);
    this.#login = new Login(core, services, this.#pages);
  }

  async prepare(): Promise<void> {
    await this.#current();
  }

  async handle(route: OidcRoute, incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const began = performance.now();
    response.once('close', () => {
      const status = response.writableEnded ? response.statusCode : 499;
      this.#core.metrics.request(
        route.prefix + route.pattern,
        incoming.method ?? '',
        status,
        performance.now() - began,
      );
    });
    for (const [name, value] of Object.entries(SAFE_HEADERS)) response.setHeader(name, value);
    if (route.pattern === ASSETS.logo) {
      sendAsset(response, this.#settings.logo);
      return;
    }
    if (route.pattern === ASSETS.stylesheet) {
      sendAsset(response, this.#settings.stylesheet);
      return;
    }

    const { bodyTimeout } = this.#core.settings.limits;
    const language = languageFor(incoming.headers['accept-language']);
    const reply = (answer: Parameters<typeof respond>[2]): void => respond(incoming, response, answer, bodyTimeout);
    if (route.pattern === '/auth' && route.rest.length > MAX_AUTH_LENGTH) {
      reply(this.#pages.trouble(language, 'badRequest', `the request is over ${MAX_AUTH_LENGTH} characters`));
      return;
    }
    const current = await this.#current();
    if (current instanceof UnavailableError) {
      reply(this.#pages.trouble(language, 'unavailable'));
      return;
    }

    this.#mount(route, incoming);
    if (route.pattern !== LOGIN) return current.callback(incoming, response);
    const request = requestOf(incoming, response, bodyTimeout);
    response.setHeader('x-request-id', this.#core.log.begin(request.signal, request.header('x-request-id')));
    try {
      reply(await this.#login.answer({ request, incoming, response, ...current }));
    } catch (error) {
      if (!request.signal.aborted) throw error;
    }
  }

  /** The library builds its addresses from the request. They must be the issuer's, whatever a proxy or a caller sends. */
  #mount({ prefix, rest }: OidcRoute, incoming: IncomingMessage): void {
    const { host, protocol } = new URL(this.#settings.issuer);
    Object.assign(incoming, { url: rest, baseUrl: prefix, originalUrl: undefined });
    Object.assign(incoming.headers, { host, 'x-forwarded-host': host, 'x-forwarded-proto': protocol.slice(0, -1) });
  }

  /** The library takes its keys once, so it is set up anew when they change. */
  #current(): Promise<Current | UnavailableError> {
    const read = async (): Promise<Current | UnavailableError> => {
      const stored = await orOutage(currentKeys(this.#core.state));
      if (stored instanceof UnavailableError) {
        this.#reading = undefined;
        return this.#latest ?? stored;
      }
      const keys = stored.jwks.map(({ kid }) => kid).join();
      if (this.#latest?.keys === keys) return this.#latest;
      const provider = createProvider(this.#settings, stored, this.#core, this.#pages);
      return (this.#latest = { provider, callback: provider.callback(), secret: stored.secret, keys });
    };
    if (!this.#reading || Math.abs(Date.now() - this.#reading.at) > KEYS_READ_EVERY_MS)
      this.#reading = { at: Date.now(), current: read() };
    return this.#reading.current;
  }
}
