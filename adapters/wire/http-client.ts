import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { Got, Method, PlainResponse } from 'got';
import { UnavailableError } from '../../lib/contracts/errors.js';
import { messageOf } from '../../lib/runtime/message.js';
import { VERSION } from '../../lib/runtime/version.js';
import { ConcurrencyLimit } from './concurrency-limit.js';
import type { HttpSettings } from './http-settings.js';
import { describeNetworkError } from './network-error.js';

export interface HttpCall {
  readonly method: string;
  readonly url: string;
  readonly headers?: Readonly<Record<string, string | undefined>>;
  /** JSON, unless `headers` says otherwise. */
  readonly body?: string | Uint8Array;
  readonly signal: AbortSignal;
  /** It may be sent again when a kept-alive connection turns out to be dead. Never true for a login. */
  readonly repeatable?: boolean;
  readonly timeout?: number;
}

export interface HttpAnswer {
  readonly status: number;
  readonly headers: PlainResponse['headers'];
  readonly body: Buffer;
}

// Node and Apache drop an idle connection after 5 s. Dropping it first keeps a login from being sent into a dead one.
const IDLE_MS = 4000;

/** An address as it may be logged: the user info and the query may hold secrets. */
export function publicUrl(url: string, base?: string): string {
  if (!URL.canParse(url, base)) return 'an address that is not valid';
  const { protocol, host, pathname } = new URL(url, base);
  return `${protocol}//${host}${pathname}`;
}

const describeCall = ({ method, url }: Pick<HttpCall, 'method' | 'url'>): string => `${method} ${publicUrl(url)}`;

class StaleConnection extends Error {}

/**
 * Calls one service over kept-alive connections, with bounded time and size. got's errors hold the whole request,
 * secrets included, so none of them leaves this class.
 */
export class HttpClient {
  readonly #owner: string;
  readonly #settings: HttpSettings;
  readonly #agent: { http: HttpAgent; https: HttpsAgent };
  #got: Got | undefined;
  readonly #limit: ConcurrencyLimit;

  constructor(owner: string, settings: HttpSettings) {
    const pool = { keepAlive: true, timeout: IDLE_MS };
    this.#limit = new ConcurrencyLimit(settings.maxConnections, settings.maxQueue, 'maxConnections');
    this.#owner = owner;
    this.#settings = settings;
    this.#agent = { http: new HttpAgent(pool), https: new HttpsAgent(pool) };
  }

  async send(call: HttpCall): Promise<HttpAnswer> {
    const leave = await this.#limit.enter(call.signal).catch((error: unknown) => {
      throw call.signal.aborted ? error : this.failure(call, messageOf(error));
    });
    try {
      return await this.#attempt(this.#got ?? (await this.#load()), call, call.repeatable ?? false);
    } catch (error) {
      if (!(error instanceof StaleConnection)) throw error;
      // What killed one idle connection has killed the others.
      for (const agent of Object.values(this.#agent)) {
        for (const socket of Object.values(agent.freeSockets).flat()) socket?.destroy();
      }
      return await this.#attempt(await this.#load(), call, false);
    } finally {
      leave();
    }
  }

  /** The error for a call that went wrong. `what` goes on from "POST https://…". */
  failure(call: Pick<HttpCall, 'method' | 'url'>, what: string): UnavailableError {
    return new UnavailableError(this.#owner, `${describeCall(call)} ${what}`);
  }

  close(): void {
    for (const agent of Object.values(this.#agent)) agent.destroy();
  }

  /** got takes a quarter of the time to start, which a config that is only read, or has no use for it yet, is spared. */
  async #load(): Promise<Got> {
    const { tls, headers } = this.#settings;
    const { default: got } = await import('got');
    return (this.#got ??= got.extend({
      agent: this.#agent,
      https: { certificateAuthority: tls.ca, certificate: tls.cert, key: tls.key, passphrase: tls.passphrase },
      headers: { 'user-agent': `matrix-identity-kit/${VERSION}`, accept: 'application/json', ...headers },
      followRedirect: false,
      throwHttpErrors: false,
      retry: { limit: 0 },
    }));
  }

  #attempt(got: Got, call: HttpCall, mayRepeat: boolean): Promise<HttpAnswer> {
    const { method, url, body, signal, timeout = this.#settings.timeout } = call;
    const { maxResponseBytes } = this.#settings;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const headers = body === undefined ? call.headers : { 'content-type': 'application/json', ...call.headers };
      // The stream interface lets the size be checked as the reply arrives, and after it is unpacked.
      const stream = got.stream(url, { method: method as Method, headers, body: body as Buffer | undefined });
      if (body === undefined && method !== 'GET' && method !== 'HEAD') stream.end();

      const settle = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', cancel);
      };
      const fail = (error: Error): void => {
        settle();
        stream.destroy();
        reject(error);
      };
      const cancel = (): void => fail(signal.reason as Error);
      const timer = setTimeout(() => fail(this.failure(call, `gave no answer within ${timeout} ms`)), timeout);
      signal.addEventListener('abort', cancel);

      const chunks: Buffer[] = [];
      let size = 0;
      stream.on('data', (chunk: Buffer) => {
        size += chunk.length;
        if (size <= maxResponseBytes) chunks.push(chunk);
        else fail(this.failure(call, `answered with more than ${maxResponseBytes} bytes (maxResponseBytes)`));
      });
      stream.on('error', ({ code }: NodeJS.ErrnoException) => {
        const stale =
          mayRepeat && stream.reusedSocket && !stream.response && (code === 'ECONNRESET' || code === 'EPIPE');
        fail(stale ? new StaleConnection() : this.failure(call, `failed: ${describeNetworkError(code)}`));
      });
      stream.once('end', () => {
        settle();
        const { statusCode = 0, headers = {} } = stream.response ?? {};
        resolve({ status: statusCode, headers, body: Buffer.concat(chunks) });
      });
    });
  }
}
