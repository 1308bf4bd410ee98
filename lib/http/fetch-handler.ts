import { setMaxListeners } from 'node:events';
import { endsWithin } from '../runtime/waiting.js';
import { type Dispatcher, unknownRoute } from './dispatcher.js';
import { tooLarge, tooSlow } from './matrix-error.js';

/** Answers a fetch `Request`. Without `remoteAddress`, `server.internal.allowFrom` admits nobody. */
export type FetchHandler = (request: Request, connection?: { readonly remoteAddress?: string }) => Promise<Response>;

async function readBody(request: Request, limit: number, timeout: number): Promise<Uint8Array> {
  if (request.bodyUsed) throw new Error('the host read the request body: hand the kit a clone of the request');
  const reader = (request.body as ReadableStream<Uint8Array> | null)?.getReader();
  const chunks: Uint8Array[] = [];
  async function readAll(): Promise<void> {
    for (let size = 0, chunk; (chunk = (await reader?.read())?.value); chunks.push(chunk)) {
      if ((size += chunk.length) > limit) throw tooLarge(limit);
    }
  }
  try {
    if (!(await endsWithin(readAll(), timeout))) throw tooSlow(timeout);
    return Buffer.concat(chunks);
  } finally {
    reader?.cancel().catch(() => undefined);
  }
}

export function fetchHandler(dispatch: Dispatcher, bodyTimeout: number): FetchHandler {
  return async (request, connection) => {
    const url = new URL(request.url);
    setMaxListeners(0, request.signal);
    const { status, headers, body } = await (dispatch(url.pathname) ?? unknownRoute)({
      method: request.method,
      path: url.pathname,
      query: url.search.slice(1),
      remoteAddress: connection?.remoteAddress,
      signal: request.signal,
      header: (name) => request.headers.get(name) ?? (name === 'host' ? url.host : undefined),
      body: (limit) => readBody(request, limit, bodyTimeout),
    });
    return new Response(request.method === 'HEAD' ? undefined : body, { status, headers });
  };
}
