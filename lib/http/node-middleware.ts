import { setMaxListeners } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { unknownRoute, type Dispatcher } from './dispatcher.js';
import { MatrixError, tooLarge } from './matrix-error.js';
import type { HttpRequest } from './route.js';

/** A `node:http` listener that is also middleware for Express and its kin. */
export type Middleware = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

function readStream(incoming: IncomingMessage, limit: number): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    // Past the limit the rest is read and dropped: hanging up on a client that still sends would lose it the 413.
    incoming.on('data', (chunk: Buffer | string) => {
      if (size > limit) return;
      size += Buffer.byteLength(chunk);
      if (size > limit) reject(tooLarge(limit));
      else chunks.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
    });
    incoming.once('end', () => resolve(Buffer.concat(chunks)));
    incoming.once('close', () => {
      if (!incoming.readableEnded) reject(new MatrixError(400, 'M_NOT_JSON', 'The request body was cut off.'));
    });
    incoming.resume();
  });
}

async function readBody(
  incoming: IncomingMessage & { body?: unknown },
  limit: number,
): ReturnType<HttpRequest['body']> {
  // The stream says whether the host has read it: some body parsers set `body` to {} when they have not.
  if (!incoming.readableEnded && !incoming.destroyed) return readStream(incoming, limit);
  const { body } = incoming;
  if (body === undefined && !incoming.readableDidRead) return new Uint8Array();
  if (body === undefined) throw new Error('the host read the request body and left no req.body: mount the kit first');
  if (typeof body !== 'string' && !(body instanceof Uint8Array)) return { parsed: body };
  if (Buffer.byteLength(body) > limit) throw tooLarge(limit);
  return Buffer.from(body);
}

export function nodeMiddleware(dispatch: Dispatcher): Middleware {
  return (incoming, response, next) => {
    const url = incoming.url ?? '/';
    const mark = url.indexOf('?');
    const path = mark < 0 ? url : url.slice(0, mark);
    const handler = dispatch(path);
    if (!handler && next) {
      next();
      return;
    }

    const hangUp = new AbortController();
    setMaxListeners(0, hangUp.signal);
    response.once('close', () => {
      if (!response.writableEnded) hangUp.abort();
    });
    const request: HttpRequest = {
      method: incoming.method ?? 'GET',
      path,
      query: mark < 0 ? '' : url.slice(mark + 1),
      remoteAddress: incoming.socket.remoteAddress,
      signal: hangUp.signal,
      header: (name) => incoming.headers[name]?.toString(),
      body: (limit) => readBody(incoming, limit),
    };
    void (handler ?? unknownRoute)(request).then(({ status, headers, body }) => {
      if (response.headersSent) return;
      const length = body === undefined ? undefined : { 'content-length': Buffer.byteLength(body) };
      response.writeHead(status, { ...headers, ...length }).end(body);
    });
  };
}
