import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createKit, type Kit } from '../../lib/kit.js';
import { orOutage } from '../../lib/links/link.js';
import type { KitOptions } from '../../lib/options.js';
import { type MemoryIdentity, memoryStore } from '../memory/index.js';
import { synapse } from '../synapse/index.js';
import { cast } from './cast.js';
import { type FakeHomeserver, fakeHomeserver } from './fake-homeserver.js';
import { type RecordingLogger, recordingLogger } from './recording-logger.js';

/** A running kit, with what a test needs around it. `close` ends all of it. */
export interface TestKit extends Kit {
  /** Where its routes are served, on loopback. */
  readonly url: string;
  /** `homeserver.signIn(userId)` gives an access token for those routes. */
  readonly homeserver: FakeHomeserver;
  readonly log: RecordingLogger;
}

/**
 * A kit for `example.org` that is started, indexed and served, beside a fake homeserver. It holds `people`, by default the
 * {@link cast}, unless it is given `stores`. Any other option is passed on to `createKit`.
 *
 * @example
 * ```ts
 * const kit = await testKit();
 * const { results } = await kit.directory.search({ term: 'leon' });
 * await kit.close();
 * ```
 */
export async function testKit(
  options: Partial<Omit<KitOptions, 'homeserver' | 'logger'>> & { readonly people?: readonly MemoryIdentity[] } = {},
): Promise<TestKit> {
  const { people, stores, ...rest } = options;
  const own = people || !stores ? [memoryStore({ identities: people ?? cast })] : [];
  const [homeserver, log] = [await fakeHomeserver(), recordingLogger()];
  const server = createServer();
  let kit: Kit | undefined;
  async function close(): Promise<void> {
    server.close().closeAllConnections();
    await Promise.all([kit?.close(), homeserver.close()]);
  }

  try {
    kit = createKit({
      domain: 'example.org',
      ...rest,
      stores: [...(stores ?? []), ...own],
      homeserver: synapse({ url: homeserver.url, tokenCache: 0 }),
      logger: log,
    });
    await kit.start();
    // A test may well want a store that is down. The log says so.
    await orOutage(kit.index.refresh());
    await once(server.on('request', kit.middleware).listen(0, '127.0.0.1'), 'listening');
    return { ...kit, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, homeserver, log, close };
  } catch (error) {
    await close();
    throw error;
  }
}
