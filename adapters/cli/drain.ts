import type { Server, ServerResponse } from 'node:http';

const DRAIN_MS = 15_000;

/** Returns the way to stop a server: it answers the requests in flight, for a while, and takes no more. */
export function drainable(server: Server): () => Promise<void> {
  const inFlight = new Set<ServerResponse>();
  let onIdle: (() => void) | undefined;
  server.prependListener('request', (_, response) => {
    inFlight.add(response);
    if (onIdle) response.setHeader('connection', 'close');
    response.once('close', () => {
      inFlight.delete(response);
      if (inFlight.size === 0) onIdle?.();
    });
  });
  return async () => {
    server.close();
    for (const response of inFlight) if (!response.headersSent) response.setHeader('connection', 'close');
    await new Promise<void>((resolve) => {
      onIdle = resolve;
      if (inFlight.size === 0) resolve();
      else setTimeout(resolve, DRAIN_MS).unref();
    });
    server.closeAllConnections();
  };
}
