import { TrieRouter } from 'hono/router/trie-router';
import { messageOf } from '../runtime/message.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { RequestLog } from '../telemetry/request-log.js';
import { MatrixError, replyForError } from './matrix-error.js';
import { type HttpRequest, json, LOOP_HEADER, type Reply, type Route } from './route.js';

function finish({ status, headers, body }: Reply, requestId?: string): Reply {
  const all: Record<string, string> = {
    'access-control-allow-origin': '*',
    'access-control-allow-methods': 'GET, HEAD, POST, PUT, DELETE, OPTIONS',
    'access-control-allow-headers': 'X-Requested-With, Content-Type, Authorization, Date, Origin, Accept',
    'cache-control': 'no-store',
    'content-type': 'application/json',
  };
  if (requestId !== undefined) all['x-request-id'] = requestId;
  return { status, headers: Object.assign(all, headers), body };
}

/** Answers a request whose path has been matched. It never rejects. */
export type Handler = (request: HttpRequest) => Promise<Reply>;

/** The handler for a path, or `undefined` if the path is not the kit's. */
export type Dispatcher = (path: string) => Handler | undefined;

export const unknownRoute: Handler = async ({ method }) =>
  finish(method === 'OPTIONS' ? { status: 204 } : json(404, { errcode: 'M_UNRECOGNIZED', error: 'Unknown route.' }));

type Match = readonly [Route, Record<string, string>];

function decodeParams(params: Record<string, string>): Record<string, string> {
  const decoded: Record<string, string> = {};
  try {
    for (const name in params) decoded[name] = decodeURIComponent(params[name] ?? '');
    return decoded;
  } catch {
    throw new MatrixError(400, 'M_INVALID_PARAM', 'The path is not percent-encoded UTF-8.');
  }
}

export function dispatcher(routes: readonly Route[], log: RequestLog, metrics: Metrics): Dispatcher {
  const router = new TrieRouter<Route>();
  for (const route of routes) router.add('ALL', route.path, route);

  function answer(request: HttpRequest, match: Match | undefined, matches: readonly Match[]): Reply | Promise<Reply> {
    if (request.method === 'OPTIONS') return { status: 204 };
    if (request.header(LOOP_HEADER))
      return json(508, { errcode: 'M_UNKNOWN', error: 'The kit was sent its own request.' });
    if (match) return match[0].handle(request, decodeParams(match[1]));
    const allow = [...new Set(matches.map(([route]) => route.method)), 'OPTIONS'].join(', ');
    return json(405, { errcode: 'M_UNRECOGNIZED', error: `This route takes ${allow}.` }, { allow });
  }

  function failed(error: unknown, { method, signal }: HttpRequest, route: Route | undefined): Reply {
    if (signal.aborted) return json(499, { errcode: 'M_UNKNOWN', error: 'The request was cancelled.' });
    const reply = replyForError(error, route?.outageStatus);
    if (reply) return reply;
    const stack = error instanceof Error ? error.stack : undefined;
    log.of(signal).error({ route: route?.path, stack }, `${method} ${route?.path ?? ''} failed: ${messageOf(error)}`);
    return json(500, { errcode: 'M_UNKNOWN', error: 'Internal error.' });
  }

  async function serve(request: HttpRequest, matches: readonly Match[]): Promise<Reply> {
    const began = performance.now();
    const requestId = log.begin(request.signal, request.header('x-request-id'));
    const method = request.method === 'HEAD' ? 'GET' : request.method;
    const match = matches.find(([route]) => route.method === method || route.method === '*');
    let reply: Reply;
    try {
      reply = await answer(request, match, matches);
    } catch (error) {
      reply = failed(error, request, match?.[0]);
    }
    // The route's pattern, since a path may hold a user ID.
    const [route, ms] = [(match ?? matches[0])?.[0].path ?? '', performance.now() - began];
    metrics.request(route, request.method, reply.status, ms);
    log.of().debug({ requestId, route, status: reply.status, ms }, `${request.method} ${route} ${reply.status}`);
    return finish(reply, requestId);
  }

  function handlerFor(path: string): Handler | undefined {
    const matches = router.match('ALL', path)[0] as Match[];
    return matches.length === 0 ? undefined : (request) => serve(request, matches);
  }
  const fixed = new Map(routes.map(({ path }) => [path, handlerFor(path)]));
  return (path) => fixed.get(path) ?? handlerFor(path);
}
