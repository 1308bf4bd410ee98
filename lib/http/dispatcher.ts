import { TrieRouter } from 'hono/router/trie-router';
import type { Logger } from '../contracts/logger.js';
import { messageOf } from '../runtime/redact.js';
import { MatrixError, replyForError } from './matrix-error.js';
import { json, LOOP_HEADER, type HttpRequest, type Reply, type Route } from './route.js';

const COMMON_HEADERS = {
  'access-control-allow-origin': '*',
  'access-control-allow-methods': 'GET, HEAD, POST, PUT, DELETE, OPTIONS',
  'access-control-allow-headers': 'X-Requested-With, Content-Type, Authorization, Date, Origin, Accept',
  'cache-control': 'no-store',
  'content-type': 'application/json',
};

const finish = (reply: Reply): Reply => ({ ...reply, headers: { ...COMMON_HEADERS, ...reply.headers } });

/** Answers a request whose path has been matched. It never rejects. */
export type Handler = (request: HttpRequest) => Promise<Reply>;

/** The handler for a path, or `undefined` if the path is not the kit's. */
export type Dispatcher = (path: string) => Handler | undefined;

export const unknownRoute: Handler = async ({ method }) =>
  finish(method === 'OPTIONS' ? { status: 204 } : json(404, { errcode: 'M_UNRECOGNIZED', error: 'Unknown route.' }));

type Match = readonly [Route, Record<string, string>];

function decodeParams(params: Record<string, string>): Record<string, string> {
  try {
    return Object.fromEntries(Object.entries(params).map(([name, value]) => [name, decodeURIComponent(value)]));
  } catch {
    throw new MatrixError(400, 'M_INVALID_PARAM', 'The path is not percent-encoded UTF-8.');
  }
}

export function dispatcher(routes: readonly Route[], logger: Logger): Dispatcher {
  const router = new TrieRouter<Route>();
  for (const route of routes) router.add('ALL', route.path, route);

  async function answer(request: HttpRequest, matches: readonly Match[]): Promise<Reply> {
    if (request.method === 'OPTIONS') return { status: 204 };
    if (request.header(LOOP_HEADER))
      return json(508, { errcode: 'M_UNKNOWN', error: 'The kit was sent its own request.' });
    const method = request.method === 'HEAD' ? 'GET' : request.method;
    const [route, params = {}] = matches.find(([route]) => route.method === method || route.method === '*') ?? [];
    if (!route) {
      const allow = [...new Set(matches.map(([route]) => route.method)), 'OPTIONS'].join(', ');
      return json(405, { errcode: 'M_UNRECOGNIZED', error: `This route takes ${allow}.` }, { allow });
    }
    try {
      return await route.handle(request, decodeParams(params));
    } catch (error) {
      if (request.signal.aborted) return json(499, { errcode: 'M_UNKNOWN', error: 'The request was cancelled.' });
      const reply = replyForError(error, route.outageStatus);
      if (reply) return reply;
      const stack = error instanceof Error ? error.stack : undefined;
      logger.error({ route: route.path, stack }, `${method} ${route.path} failed: ${messageOf(error)}`);
      return json(500, { errcode: 'M_UNKNOWN', error: 'Internal error.' });
    }
  }

  return (path) => {
    const matches = router.match('ALL', path)[0] as Match[];
    return matches.length === 0 ? undefined : async (request) => finish(await answer(request, matches));
  };
}
