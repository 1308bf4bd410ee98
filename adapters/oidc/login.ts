import type { IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import * as t from 'io-ts';
import type Provider from 'oidc-provider';
import { UnavailableError } from '../../lib/contracts/errors.js';
import type { Core } from '../../lib/core/core.js';
import { readParameters } from '../../lib/http/body.js';
import { clientOf } from '../../lib/http/client-address.js';
import { MatrixError } from '../../lib/http/matrix-error.js';
import { isWithinLimits } from '../../lib/http/rate-limiter.js';
import type { HttpRequest, Reply } from '../../lib/http/route.js';
import type { AuthenticatedUser } from '../../lib/index.js';
import { userFromInput } from '../../lib/matrix/user-id.js';
import { wholeMatch } from '../../lib/settings/java-regex.js';
import { claimsOf, type Services, survivesTrimming, whoIsMeant } from './identify.js';
import { BROWSER_COOKIE, BROWSER_COOKIE_MS, browserIn, newBrowserCookie } from './known-browser.js';
import type { Form, LoginPages } from './pages.js';
import { LIFETIMES } from './provider.js';
import { prefixOf } from './routes.js';
import { unseal } from './seal.js';
import { keyOf } from './storage.js';
import { languageFor } from './texts.js';
import { type Guess, Throttle } from './throttle.js';

/** One request for the login page. */
export interface Visit {
  readonly request: HttpRequest;
  readonly incoming: IncomingMessage;
  readonly response: ServerResponse;
  readonly provider: Provider;
  readonly secret: string;
}

/** As much of oidc-provider's interaction as is read here. */
const Pending = t.type({
  jti: t.string,
  exp: t.number,
  returnTo: t.string,
  params: t.intersection([t.type({ client_id: t.string }), t.partial({ scope: t.string, login_hint: t.string })]),
});
type Pending = t.TypeOf<typeof Pending>;

const Fields = t.type({ username: t.string, password: t.string });
const MAX_NAME_LENGTH = 500;
// A store is often quicker to refuse a name that it does not know.
const REFUSAL_TAKES_MS = 300;

const cookiesOf = ({ provider, incoming, response }: Visit): ReturnType<Provider['createContext']>['cookies'] =>
  provider.createContext(incoming, response).cookies;

/** The login page, and what follows from its form. */
export class Login {
  readonly #core: Core;
  readonly #services: Services;
  readonly #pages: LoginPages;
  readonly #byName = new Throttle();
  /** For all the names of one person together. It refuses as for a wrong password, or it would show which names are one person's. */
  readonly #byOwner = new Throttle();

  constructor(core: Core, services: Services, pages: LoginPages) {
    this.#core = core;
    this.#services = services;
    this.#pages = pages;
  }

  async answer(visit: Visit): Promise<Reply> {
    const { request, provider } = visit;
    const language = languageFor(request.header('accept-language'));
    const pending = this.#pendingOf(visit);
    if (!pending) return this.#pages.trouble(language, 'expired');
    const action = `${prefixOf(provider.issuer)}${request.path}?${request.query}`;
    const form = (username: string, problem?: Form['problem']): Reply =>
      this.#pages.form(language, { action, username, problem });
    if (request.method !== 'POST') return form(this.#nameFrom(pending.params.login_hint));
    if (!isOurOwnForm(request, provider.issuer)) return this.#pages.trouble(language, 'expired');

    let username = '';
    try {
      // Without the query, in which a password must never be.
      const given = await readParameters({ ...request, query: '' }, Fields, this.#core.settings.limits.bodyBytes);
      username = given.username.toWellFormed().trim().slice(0, MAX_NAME_LENGTH);
      const user = await this.#authenticate(visit, username, given.password);
      return user ? await this.#admit(visit, pending, user, username) : form(username, 'wrong');
    } catch (error) {
      if (error instanceof UnavailableError) return form(username, 'unavailable');
      if (!(error instanceof MatrixError)) throw error;
      const reply = form(username, error.reply.status === 429 ? 'tooMany' : 'wrong');
      return { ...reply, headers: { ...reply.headers, ...error.reply.headers } };
    }
  }

  /** Only for the browser that began it, which has its signed cookie. */
  #pendingOf(visit: Visit): Pending | undefined {
    const { request, provider, secret } = visit;
    const pending = unseal(new URLSearchParams(request.query).get('request') ?? '', secret);
    const id = cookiesOf(visit).get(provider.cookieName('interaction'), { signed: true });
    return Pending.is(pending) && pending.jti === id && Date.now() < pending.exp * 1000 ? pending : undefined;
  }

  /** MAS gives `mxid:@kim:example.org`. People know themselves by their user name. */
  #nameFrom(hint = ''): string {
    const given = hint.replace(/^mxid:/, '').trim();
    return given.startsWith('@') ? (userFromInput(given, this.#core.realm)?.username ?? '') : given;
  }

  async #authenticate(visit: Visit, typed: string, password: string): Promise<AuthenticatedUser | undefined> {
    const { request, secret } = visit;
    const { signal } = request;
    const [client, cookie] = [clientOf(request), cookiesOf(visit).get(BROWSER_COOKIE, { signed: false })];
    const guessAt = (account: string): Guess => ({ client, account, browser: browserIn(cookie, account, secret) });
    const refusalEnds = performance.now() + REFUSAL_TAKES_MS;

    // The name is charged before any store is asked whose it is, and then its owner is too.
    const byName = guessAt(this.#accountNamed(typed));
    this.#byName.charge(byName);
    const rule = typed.startsWith('@')
      ? undefined
      : this.#core.settings.auth.rewrite.user.rules.find(({ regex }) => wholeMatch(regex)?.test(typed));
    const { who, userId } = await whoIsMeant(typed, rule?.medium, this.#services, signal);
    const byOwner = guessAt(userId ?? byName.account);

    const user = isWithinLimits(() => this.#byOwner.charge(byOwner))
      ? await this.#services.auth.authenticate({ ...who, password }, { signal })
      : undefined;
    if (user && survivesTrimming(user)) {
      this.#byName.refund(byName);
      this.#byOwner.refund(byOwner);
      return user;
    }
    // Not the name, since people type their password there by mistake.
    this.#core.log.of(signal).info({ client }, `oidc: a login from ${client} was refused`);
    await sleep(Math.max(0, refusalEnds - performance.now()));
    return undefined;
  }

  #accountNamed(typed: string): string {
    return userFromInput(typed, this.#core.realm)?.userId ?? typed.toLowerCase();
  }

  async #admit(visit: Visit, pending: Pending, user: AuthenticatedUser, typed: string): Promise<Reply> {
    const { provider, request, secret } = visit;
    const { client_id: clientId, scope = '' } = pending.params;
    const claims = await claimsOf(user, scope.split(' '), this.#services, request.signal);
    // The clients are the organisation's own, so nobody is asked for consent.
    const grant = new provider.Grant({ accountId: claims.sub, clientId });
    grant.addOIDCScope(scope);
    const grantId = await grant.save();
    await this.#core.state.set(keyOf('Claims', grantId), claims, LIFETIMES.Grant * 1000);
    const result = { login: { accountId: claims.sub, remember: false }, consent: { grantId } };
    const Interaction = provider.Interaction as unknown as new (
      payload: object,
    ) => InstanceType<Provider['Interaction']>;
    await new Interaction({ ...pending, result }).save(LIFETIMES.AuthorizationCode);

    const path = `${prefixOf(provider.issuer)}/login`;
    const cookie = newBrowserCookie([user.userId, this.#accountNamed(typed)], secret);
    cookiesOf(visit).set(BROWSER_COOKIE, cookie, {
      signed: false,
      path,
      sameSite: 'strict',
      maxAge: BROWSER_COOKIE_MS,
    });
    const { userId } = user;
    this.#core.log.of(request.signal).info({ userId, client: clientId }, `oidc: ${userId} logged in to ${clientId}`);
    return { status: 303, headers: { location: pending.returnTo, 'cache-control': 'no-store' } };
  }
}

/** The cookie is not sent with a form from another site. This also stops one from a neighbouring host of the same site. */
function isOurOwnForm(request: HttpRequest, issuer: string): boolean {
  const [origin = 'null', site = 'same-origin'] = [request.header('origin'), request.header('sec-fetch-site')];
  return site === 'same-origin' && (origin === 'null' || origin === new URL(issuer).origin);
}
