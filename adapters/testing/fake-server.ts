import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

/** A request that a fake received. */
export interface RecordedCall {
  readonly method: string;
  readonly path: string;
  readonly query: Readonly<Record<string, string>>;
  readonly headers: IncomingHttpHeaders;
  /** Parsed, if it was JSON. */
  readonly body: unknown;
}

/**
 * What a fake does with a request: answer it, fail with 500, never answer, refuse with 429, send a web page, cut the
 * connection, or answer after `delay` milliseconds.
 */
export type Behaviour = 'ok' | 'fail' | 'hang' | 'rate-limit' | 'rubbish' | 'drop' | { readonly delay: number };

/** A server on a real loopback socket. */
export interface FakeServer {
  readonly url: string;
  /** The latest 10,000 requests, oldest first. Set its length to 0 to forget them. */
  readonly calls: RecordedCall[];
  /** From now on, for the paths that hold `pathPart`, or for all. Other paths are answered. */
  behave(behaviour: Behaviour, pathPart?: string): void;
  /** Also cuts the requests that hang. */
  close(): Promise<void>;
}

export type Answer = readonly [status: number, body: unknown];

export const matrixError = (status: number, errcode: string, error: string, extra?: object): Answer => [
  status,
  { errcode, error, ...extra },
];

const MAX_CALLS = 10_000;

async function record(request: IncomingMessage): Promise<RecordedCall> {
  const url = new URL(request.url ?? '/', 'http://fake');
  const raw = await text(request);
  let body: unknown;
  try {
    body = JSON.parse(raw);
  } catch {
    body = raw || undefined;
  }
  const { method = 'GET', headers } = request;
  return { method, path: url.pathname, query: Object.fromEntries(url.searchParams), headers, body };
}

export async function fakeServer(answer: (call: RecordedCall) => Answer | Promise<Answer>): Promise<FakeServer> {
  const calls: RecordedCall[] = [];
  let told: { behaviour: Behaviour; pathPart: string } = { behaviour: 'ok', pathPart: '' };

  async function respond(request: IncomingMessage): Promise<Answer | undefined> {
    const call = await record(request);
    if (calls.push(call) > MAX_CALLS) calls.shift();
    const behaviour = call.path.includes(told.pathPart) ? told.behaviour : 'ok';
    if (behaviour === 'drop') request.socket.destroy();
    if (behaviour === 'drop' || behaviour === 'hang') return undefined;
    if (behaviour === 'fail') return matrixError(500, 'M_UNKNOWN', 'Internal server error');
    if (behaviour === 'rate-limit')
      return matrixError(429, 'M_LIMIT_EXCEEDED', 'Too Many Requests', { retry_after_ms: 1000 });
    if (behaviour === 'rubbish') return [200, '<!doctype html><title>Welcome</title>'];
    if (behaviour !== 'ok') await sleep(behaviour.delay, undefined, { ref: false });
    return answer(call);
  }

  const server = createServer((request, response) => {
    void respond(request)
      .catch((error: unknown) => matrixError(500, 'M_UNKNOWN', String(error)))
      .then((reply) => {
        if (!reply) return;
        const [status, body] = reply;
        response.writeHead(status, { 'content-type': typeof body === 'string' ? 'text/html' : 'application/json' });
        response.end(typeof body === 'string' ? body : JSON.stringify(body));
      });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    calls,
    behave(behaviour, pathPart = '') {
      told = { behaviour, pathPart };
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve()).closeAllConnections();
      }),
  };
}
