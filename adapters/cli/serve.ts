import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { KitError } from '../../lib/contracts/errors.js';
import type { Logger } from '../../lib/contracts/logger.js';
import { createKit } from '../../lib/kit.js';
import type { KitOptions } from '../../lib/options.js';
import { messageOf } from '../../lib/runtime/message.js';
import { announce, reportFindings } from './announce.js';
import { drainable } from './drain.js';

const MAX_CONNECTIONS = 10_000;
// Longer than a reverse proxy keeps an idle connection, so that it never writes into one that we are closing.
const KEEP_ALIVE_MS = 65_000;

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
