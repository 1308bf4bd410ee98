import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { untilAborted } from '../../lib/runtime/waiting.js';
import type { HttpAnswer, HttpCall, HttpClient } from './http-client.js';
import { decodeJson } from './json.js';
import { ifValid } from './lenient.js';

export interface Grant {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly scope?: string;
  /** Where the secret goes: into the header, or into the form. */
  readonly method: 'basic' | 'post';
  /** The mend for a refusal. */
  mendFor(status: number): string;
}

const Token = t.type({ access_token: t.string, expires_in: ifValid(t.number) });

// Of its lifetime, so that none expires on its way.
const SHARE_USED = 0.8;

const formEncoded = (text: string): string => new URLSearchParams({ _: text }).toString().slice(2);

/** Calls an API with a token from OAuth's client credentials grant. It is renewed in time, and once more after a 401. */
export class ClientCredentials {
  readonly #client: HttpClient;
  readonly #grant: Grant;
  #current: { readonly token: Promise<string>; renewAt: number } | undefined;

  constructor(client: HttpClient, grant: Grant) {
    this.#client = client;
    this.#grant = grant;
  }

  async send(call: HttpCall): Promise<HttpAnswer> {
    for (let isRetry = false; ; isRetry = true) {
      if (!this.#current || Date.now() >= this.#current.renewAt) this.#current = this.#renew();
      const used = this.#current;
      const authorization = `Bearer ${await untilAborted(used.token, call.signal)}`;
      const answer = await this.#client.send({ ...call, headers: { ...call.headers, authorization } });
      if (answer.status !== 401 || isRetry) return answer;
      used.renewAt = 0;
    }
  }

  /** Calls at the same time share one request, which none of them can cancel. */
  #renew(): { readonly token: Promise<string>; renewAt: number } {
    const askedAt = Date.now();
    const token = this.#request().then(({ access_token: value, expires_in: seconds = 60 }) => {
      current.renewAt = askedAt + SHARE_USED * 1000 * seconds;
      return value;
    });
    token.catch(() => (current.renewAt = 0));
    const current = { token, renewAt: Infinity };
    return current;
  }

  async #request(): Promise<t.TypeOf<typeof Token>> {
    const { tokenUrl: url, clientId, clientSecret, scope, method } = this.#grant;
    const form = new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) });
    if (method === 'post')
      for (const [key, value] of Object.entries({ client_id: clientId, client_secret: clientSecret }))
        form.set(key, value);
    const basic = `Basic ${Buffer.from(`${formEncoded(clientId)}:${formEncoded(clientSecret)}`).toString('base64')}`;
    const headers = {
      'content-type': 'application/x-www-form-urlencoded',
      ...(method === 'basic' && { authorization: basic }),
    };
    const call = {
      method: 'POST',
      url,
      headers,
      body: form.toString(),
      repeatable: true,
      signal: new AbortController().signal,
    };
    const { status, body } = await this.#client.send(call);
    const token = decodeJson(Token, body);
    if (status === 200 && E.isRight(token) && /^[!-~]+$/.test(token.right.access_token)) return token.right;
    throw this.#client.failure(
      call,
      `answered ${status}, and gave no token${status < 500 ? `. ${this.#grant.mendFor(status)}` : ''}`,
    );
  }
}
