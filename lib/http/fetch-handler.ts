import { setMaxListeners } from 'node:events';
import { unknownRoute, type Dispatcher } from './dispatcher.js';
import { tooLarge } from './matrix-error.js';

/** Answers a fetch `Request`. Without `remoteAddress`, `server.internal.allowFrom` admits nobody. */
export type FetchHandler = (request: Request, connection?: { readonly remoteAddress?: string }) => Promise<Response>;

async function readBody(request: Request, limit: number): Promise<Uint8Array> {
  if (request.bodyUsed) throw new Error('the host read the request body: hand the kit a clone of the request');
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (request.body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > limit) throw tooLarge(limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function fetchHandler(dispatch: Dispatcher): FetchHandler {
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
      body: (limit) => readBody(request, limit),
    });
    return new Response(request.method === 'HEAD' ? undefined : body, { status, headers });
  };
}
