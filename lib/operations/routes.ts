import type { InternalGuard } from '../http/internal-guard.js';
import { json, ok, type Route } from '../http/route.js';
import type { IndexWriter } from '../search/writer.js';
import { VERSION } from '../version.js';
import type { Metrics } from './metrics.js';

interface Parts {
  readonly metrics: Metrics;
  readonly mirror: IndexWriter;
  readonly isRunning: () => boolean;
  readonly guard: InternalGuard;
}

export function operationRoutes({ metrics, mirror, isRunning, guard }: Parts): Route[] {
  const get = (path: string, handle: Route['handle']): Route => ({ method: 'GET', path, handle });
  return [
    get('/status', async () => ok({ status: { health: 'OK' } })),
    get('/version', async () => ok({ server: { name: 'matrix-identity-kit', version: VERSION } })),
    // A store's outage does not count: it would take every instance out at once, though they can still answer.
    get('/ready', async () => (isRunning() && mirror.isWarm ? ok({ ready: true }) : json(503, { ready: false }))),
    get('/metrics', async (request) => {
      guard(request);
      return {
        status: 200,
        headers: { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' },
        body: metrics.text(mirror.figures),
      };
    }),
  ];
}
