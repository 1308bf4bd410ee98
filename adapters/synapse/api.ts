import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { type Refusal, UnavailableError } from '../../lib/contracts/errors.js';
import { HOMESERVER } from '../../lib/contracts/part-names.js';
import { LOOP_HEADER } from '../../lib/http/route.js';
import { type HttpAnswer, type HttpCall, HttpClient, publicUrl } from '../wire/http-client.js';
import { decodeJson } from '../wire/json.js';
import type { SynapseSettings } from './settings.js';

const REFUSALS = [400, 401, 403, 429];
const MatrixErrorBody = t.type({ errcode: t.string });

/** Finds Synapse, calls it, and tells its refusals from its outages. */
export class SynapseApi {
  readonly #client: HttpClient;
  readonly #url: string | undefined;
  readonly #hosts: ReadonlyMap<string, string>;

  constructor(settings: SynapseSettings) {
    // Synapse warns of an X-Forwarded-For without this, be it ours or that of a proxy on the way, and then assumes https.
    const headers = { 'x-forwarded-proto': 'https', ...settings.headers, [LOOP_HEADER]: '1' };
    this.#client = new HttpClient(HOMESERVER, { ...settings, headers });
    this.#url = settings.url;
    this.#hosts = new Map(Object.entries(settings.hosts).map(([name, url]) => [name.toLowerCase(), url]));
  }

  get addresses(): string[] {
    return [this.#url ?? [], ...this.#hosts.values()].flat();
  }

  knows(host: string | undefined): boolean {
    return this.#url !== undefined || this.#find(host) !== undefined;
  }

  /** The address for a client that came through `host`, or the main one. */
  addressFor(host?: string): string {
    const url = this.#find(host);
    if (url !== undefined) return url;
    const reason = "no name in dns.overwrite.homeserver.client is the request's host. Add it, or set homeserver.url.";
    throw new UnavailableError(HOMESERVER, reason);
  }

  async send(call: HttpCall): Promise<HttpAnswer> {
    return this.#client.send(call);
  }

  async ask<A>(call: HttpCall, reply: t.Decoder<unknown, A>): Promise<{ value: A } | { refusal: Refusal }> {
    return this.read(call, await this.send({ repeatable: true, ...call }), reply);
  }

  /** Only a Matrix error is a refusal: a proxy's own 401 page says nothing about a token. */
  read<A>(
    call: HttpCall,
    { status, headers, body }: HttpAnswer,
    reply: t.Decoder<unknown, A>,
    refuses = (given: number) => REFUSALS.includes(given),
  ): { value: A } | { refusal: Refusal } {
    if (status === 200) {
      const decoded = decodeJson(reply, body);
      if (E.isRight(decoded)) return { value: decoded.right };
      throw this.failure(call, `answered 200 with ${decoded.left}. Is homeserver.url the address of Synapse?`);
    }
    const error = decodeJson(MatrixErrorBody, body);
    if (E.isRight(error) && refuses(status)) return { refusal: { status, body: error.right } };
    if (status === 508) throw this.failure(call, "came back to the kit. Set homeserver.url to Synapse's own port.");
    const target = headers.location === undefined ? '' : ` to ${publicUrl(headers.location, call.url)}`;
    throw this.failure(
      call,
      `answered ${status}${target}${status < 500 ? '. Is homeserver.url the address of Synapse?' : ''}`,
    );
  }

  failure(call: Pick<HttpCall, 'method' | 'url'>, what: string): UnavailableError {
    return this.#client.failure(call, what);
  }

  close(): void {
    this.#client.close();
  }

  #find(host: string | undefined): string | undefined {
    if (this.#hosts.size === 0) return this.#url;
    const name = host?.toLowerCase();
    if (name === undefined) return this.addresses[0];
    return this.#hosts.get(name) ?? this.#hosts.get(name.replace(/:\d+$/, '')) ?? this.#url;
  }
}
