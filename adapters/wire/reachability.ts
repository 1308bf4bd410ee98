import { once } from 'node:events';
import { connect } from 'node:net';
import type { Finding } from '../../lib/contracts/store.js';
import { describeNetworkError } from './network-error.js';

async function probe(origin: string, signal: AbortSignal): Promise<string | undefined> {
  const { hostname, port, protocol } = new URL(origin);
  const socket = connect({
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port || (protocol === 'https:' ? 443 : 80)),
  });
  try {
    await once(socket, 'connect', { signal });
    return undefined;
  } catch (error) {
    return signal.aborted ? 'it does not answer' : describeNetworkError((error as NodeJS.ErrnoException).code);
  } finally {
    socket.destroy();
  }
}

/** Opens a connection to each server and sends nothing, so that no backend sees a made-up request. */
export async function unreachable(urls: readonly string[], setting: string, signal: AbortSignal): Promise<Finding[]> {
  const origins = [...new Set(urls.map((url) => new URL(url).origin))];
  const findings = await Promise.all(
    origins.map(async (origin) => {
      const why = await probe(origin, signal);
      return why === undefined
        ? []
        : { problem: `${origin} cannot be reached: ${why}`, mend: `Start it, or correct ${setting}.` };
    }),
  );
  return findings.flat();
}
