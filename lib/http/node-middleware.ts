import { setMaxListeners } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Dispatcher, unknownRoute } from './dispatcher.js';
import { MatrixError, tooLarge, tooSlow } from './matrix-error.js';
import type { HttpRequest, Reply } from './route.js';

/** A `node:http` listener that is also middleware for Express and its kin. */
export type Middleware = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

function readStream(incoming: IncomingMessage, limit: number, timeout: number): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const timer = incoming.complete ? undefined : setTimeout(() => reject(tooSlow(timeout)), timeout);
    const chunks: Buffer[] = [];
    let size = 0;
    // Past the limit the rest is read and dropped: hanging up on a client that still sends would lose it the 413.
    incoming.on('data', (chunk: Buffer | string) => {
      if (size > limit) return;
      size += Buffer.byteLength(chunk);
      if (size > limit) reject(tooLarge(limit));
      else chunks.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
    });
    incoming.on('end', () => {
      clearTimeout(timer);
      resolve((chunks.length === 1 ? chunks[0] : undefined) ?? Buffer.concat(chunks));
    });
    incoming.on('close', () => {
      clearTimeout(timer);
      if (!incoming.readableEnded) reject(new MatrixError(400, 'M_NOT_JSON', 'The request body was cut off.'));
    });
    incoming.resume();
  });
}

async function readBody(
  incoming: IncomingMessage & { body?: unknown },
  limit: number,
  timeout: number,
): ReturnType<HttpRequest['body']> {
  // The stream says whether the host has read it: some body parsers set `body` to {} when they have not.
  if (!incoming.readableEnded && !incoming.destroyed) return readStream(incoming, limit, timeout);
  const { body } = incoming;
  if (body === undefined && !incoming.readableDidRead) return new Uint8Array();
  if (body === undefined) throw new Error('the host read the request body and left no req.body: mount the kit first');
  if (typeof body !== 'string' && !(body instanceof Uint8Array)) return { parsed: body };
  if (Buffer.byteLength(body) > limit) throw tooLarge(limit);
  return Buffer.from(body);
}

/** A client that has been answered may finish sending, but not go on for ever. */
function cutOff(incoming: IncomingMessage, timeout: number): void {
  const timer = setTimeout(() => incoming.socket.destroy(), timeout).unref();
  const spare = (): void => clearTimeout(timer);
  incoming.once('end', spare).once('close', spare).resume();
}

export function respond(incoming: IncomingMessage, response: ServerResponse, reply: Reply, bodyTimeout: number): void {
  if (response.headersSent) return;
  const { status, headers, body } = reply;
  response.writeHead(status, body === undefined ? headers : { ...headers, 'content-length': Buffer.byteLength(body) });
  response.end(body);
  if (!incoming.complete && !incoming.destroyed) cutOff(incoming, bodyTimeout);
}

function pathOf({ url = '/' }: IncomingMessage): string {
  const mark = url.indexOf('?');
  return mark < 0 ? url : url.slice(0, mark);
}

export function requestOf(incoming: IncomingMessage, response: ServerResponse, bodyTimeout: number): HttpRequest {
  const path = pathOf(incoming);
  const hangUp = new AbortController();
  setMaxListeners(0, hangUp.signal);
  response.once('close', () => {
    if (!response.writableEnded) hangUp.abort();
  });
  return {
    method: incoming.method ?? 'GET',
    path,
    query: incoming.url?.slice(path.length + 1) ?? '',
    remoteAddress: incoming.socket.remoteAddress,
    signal: hangUp.signal,
    header: (name) => incoming.headers[name]?.toString(),
    body: (limit) => readBody(incoming, limit, bodyTimeout),
  };
}

export function nodeMiddleware(dispatch: Dispatcher, bodyTimeout: number): Middleware {
  return (incoming, response, next) => {
    const handler = dispatch(pathOf(incoming));
    if (!handler && next) {
      next();
      return;
    }
    // Under load, the replies of one turn of the event loop thus leave together. That wakes the other side less often, and is
    // worth a seventh of the throughput.
    void (handler ?? unknownRoute)(requestOf(incoming, response, bodyTimeout)).then((reply) =>
      setImmediate(respond, incoming, response, reply, bodyTimeout),
    );
  };
}
