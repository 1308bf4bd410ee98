import { once } from 'node:events';
import { createServer, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { KitError } from '../../lib/contracts/errors.js';
import type { Logger } from '../../lib/contracts/logger.js';
import type { Finding } from '../../lib/contracts/store.js';
import { createKit } from '../../lib/kit.js';
import { featuresOf, type KitOptions } from '../../lib/options.js';
import { messageOf } from '../../lib/runtime/redact.js';
import { describeFinding } from '../../lib/stores/finding.js';
import { HOMESERVER } from '../../lib/stores/store-links.js';

const DRAIN_MS = 15_000;
const CHECK_MS = 10_000;
const MAX_CONNECTIONS = 10_000;
// Longer than a reverse proxy keeps an idle connection, so that it never writes into one that we are closing.
const KEEP_ALIVE_MS = 65_000;

function announce({ stores = [], homeserver, server, identity }: KitOptions, logger: Logger): void {
  for (const store of stores) {
    const features = featuresOf(store);
    logger.info({ store: store.name, features }, `store ${store.name}: ${features.join(', ')}`);
  }
  if (stores.length === 0) logger.warn({}, 'no store is switched on');
  if (homeserver) logger.info({}, 'directory search: served');
  else logger.warn({}, 'directory search: not served, since tokens cannot be checked. Set homeserver.url.');
  const versions = [identity?.v1 ? 'v1' : [], homeserver && identity?.v2 ? 'v2' : []].flat();
  logger.info({}, `identity service: ${versions.join(', ') || 'not served'}`);
  const isOpen = server?.internal?.secret !== undefined || !!server?.internal?.allowFrom?.length;
  logger.info({}, `internal routes: ${isOpen ? 'served' : 'closed, since server.internal is not set'}`);
}

/** Says what is down at start. It is no reason not to serve: every call tries again. */
function reportFindings(
  { stores = [], homeserver, domain, defaultCountry }: KitOptions,
  logger: Logger,
  stop: AbortSignal,
): void {
  // A store with a `start` has had its say.
  const parts = [
    ...stores.filter((store) => !store.start).map((store) => [store.name, store] as const),
    [HOMESERVER, homeserver] as const,
  ];
  const ended = new AbortController();
  setTimeout(() => ended.abort(), CHECK_MS).unref();
  stop.addEventListener('abort', () => ended.abort());
  for (const [name, part] of parts) {
    const check = async (): Promise<readonly Finding[]> =>
      (await part?.check?.({ signal: ended.signal, logger, realm: { domain, defaultCountry } })) ?? [];
    void check()
      .catch((error: unknown) => [{ problem: messageOf(error) }])
      .then((findings) => {
        for (const finding of stop.aborted ? [] : findings)
          logger.warn({ store: name }, describeFinding(name, finding));
      });
  }
}

async function listen(server: Server, { hostname, port }: NonNullable<KitOptions['server']> = {}): Promise<string> {
  try {
    await once(server.listen(port, hostname), 'listening');
  } catch (error) {
    const { code = messageOf(error) } = error as NodeJS.ErrnoException;
    const why = code === 'EADDRINUSE' ? 'the port is in use (EADDRINUSE)' : code;
    throw new KitError(
      'listen',
      `cannot listen on ${hostname ?? ''}:${port ?? ''}: ${why}. Set server.hostname and server.port.`,
    );
  }
  const address = server.address() as AddressInfo;
  return `http://${address.family === 'IPv6' ? `[${address.address}]` : address.address}:${address.port}`;
}

/** Returns the way to stop a server: it answers the requests in flight, for a while, and takes no more. */
function drainable(server: Server): () => Promise<void> {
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

/** Serves until `stop` fires. */
export async function serve(options: KitOptions, logger: Logger, stop: AbortSignal): Promise<void> {
  const kit = createKit({ ...options, logger });
  const timeouts = { headersTimeout: 10_000, requestTimeout: 30_000, connectionsCheckingInterval: 1000 };
  const server = createServer({ ...timeouts, keepAliveTimeout: KEEP_ALIVE_MS }, kit.middleware);
  server.maxConnections = MAX_CONNECTIONS;
  const drain = drainable(server);
  try {
    await kit.start();
    announce(options, logger);
    const url = await listen(server, options.server);
    logger.info({ url }, `listening on ${url} for ${options.domain}`);
    reportFindings(options, logger, stop);

    if (!stop.aborted) await once(stop, 'abort');
    logger.info({}, 'stopping, once the requests in flight are answered');
    await drain();
  } finally {
    await kit.close();
  }
}
