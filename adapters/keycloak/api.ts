import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { CallContext } from '../../lib/contracts/call.js';
import { ClientCredentials } from '../wire/client-credentials.js';
import { HttpClient } from '../wire/http-client.js';
import { decodeJson } from '../wire/json.js';
import type { KeycloakSettings } from './settings.js';

export type Query = Readonly<Record<string, string>>;

const PAGE_SIZE = 500;

/** One realm of Keycloak's admin API, read as a service account. */
export class KeycloakApi {
  readonly #client: HttpClient;
  readonly #credentials: ClientCredentials;
  readonly #base: string;
  readonly #missingRole: string;

  constructor(settings: KeycloakSettings) {
    const { name, url, realm, clientId, clientSecret } = settings;
    this.#client = new HttpClient(name, settings);
    this.#base = `${url}/admin/realms/${encodeURIComponent(realm)}`;
    this.#missingRole = `Give the service account of the client "${clientId}" the role view-users of realm-management.`;
    this.#credentials = new ClientCredentials(this.#client, {
      tokenUrl: `${url}/realms/${encodeURIComponent(realm)}/protocol/openid-connect/token`,
      clientId,
      clientSecret,
      method: 'post',
      mendFor: (status) =>
        status === 404
          ? `There is no realm "${realm}" at that address. Check the store's realm and url.`
          : `Check the store's clientId and clientSecret, and that the client "${clientId}" has "Client authentication" and "Service account roles" on.`,
    });
  }

  /** `ifGone` is the answer for something that was deleted a moment ago. */
  async get<A>(
    path: string,
    query: Query,
    reply: t.Decoder<unknown, A>,
    { signal }: CallContext,
    ifGone?: A,
  ): Promise<A> {
    const call = {
      method: 'GET',
      url: `${this.#base}${path}?${new URLSearchParams(query).toString()}`,
      signal,
      repeatable: true,
    };
    const { status, body } = await this.#credentials.send(call);
    if (status === 404 && ifGone !== undefined) return ifGone;
    if (status !== 200)
      throw this.#client.failure(call, `answered ${status}${status === 403 ? `. ${this.#missingRole}` : ''}`);
    const decoded = decodeJson(reply, body);
    if (E.isLeft(decoded)) throw this.#client.failure(call, "answered with something other than Keycloak's JSON");
    return decoded.right;
  }

  /**
   * Yields each row once. Paging is by offset, so a deletion moves later rows onto a page that has been read. Each page therefore
   * begins with the last row of the one before. If it begins with a stranger, there may be a gap, and the reading steps back.
   */
  async *pages<A extends { readonly id: string }>(
    path: string,
    query: Query,
    reply: t.Decoder<unknown, A[]>,
    context: CallContext,
  ): AsyncGenerator<A[]> {
    const isOfUsers = path === '/users';
    const seen = new Set<string>();
    for (let first = 0, stepBack = 8; ;) {
      const page = { ...query, first: String(first), max: String(PAGE_SIZE) };
      const rows = await this.get(path, page, reply, context, path.startsWith('/groups/') ? [] : undefined);
      if (first > 0 && !seen.has(rows[0]?.id ?? '')) {
        first = Math.max(0, first - stepBack);
        stepBack *= 2;
        continue;
      }
      if (isOfUsers && rows.length === 0) await this.requireSightOfUsers(context);
      const unseen = rows.filter(({ id }) => !seen.has(id) && seen.add(id));
      yield unseen;
      // Keycloak drops a user whom their federation no longer has after it has cut the page, so a short one may not be the last.
      if (rows.length < (isOfUsers ? 2 : PAGE_SIZE)) return;
      if (unseen.length === 0 && first > 2 * seen.size + PAGE_SIZE)
        throw this.#failure(path, 'gives the same rows for every page');
      first += rows.length - 1;
    }
  }

  /** With too few rights, every list of users is empty and has the status 200. Only their count is right. */
  async requireSightOfUsers(context: CallContext): Promise<void> {
    if ((await this.get('/users', { max: '1', briefRepresentation: 'true' }, t.UnknownArray, context)).length > 0)
      return;
    const count = await this.get('/users/count', {}, t.number, context);
    if (count > 0) throw this.#failure('/users', `shows none of the realm's ${count} users. ${this.#missingRole}`);
  }

  close(): void {
    this.#client.close();
  }

  #failure(path: string, reason: string): Error {
    return this.#client.failure({ method: 'GET', url: this.#base + path }, reason);
  }
}
