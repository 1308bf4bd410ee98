import type { Core } from '../core/core.js';
import { json, ok, type Route } from '../http/route.js';
import { VERSION } from '../runtime/version.js';

export function operationRoutes({ metrics, indexWriter, lifecycle, guard }: Core): Route[] {
  const get = (path: string, handle: Route['handle']): Route => ({ method: 'GET', path, handle });
  return [
    get('/status', async () => ok({ status: { health: 'OK' } })),
    get('/version', async () => ok({ server: { name: 'matrix-identity-kit', version: VERSION } })),
    // A store's outage does not count: it would take every instance out at once, though they can still answer.
    get('/ready', async () =>
      lifecycle.isRunning && indexWriter.isWarm ? ok({ ready: true }) : json(503, { ready: false }),
    ),
    get('/metrics', async (request) => {
      guard(request);
      return {
        status: 200,
        headers: { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' },
        body: metrics.text(indexWriter.figures),
      };
    }),
  ];
}
