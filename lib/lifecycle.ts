import { KitError } from './contracts/errors.js';
import type { Logger } from './contracts/logger.js';
import type { Store } from './contracts/store.js';
import { messageOf } from './runtime/message.js';
import { type Link, orOutage } from './stores/link.js';

interface Parts {
  readonly stores: readonly Link<Store>[];
  /** The other parts that have to be closed. */
  readonly others: readonly (Link<{ close?(): Promise<void> }> | undefined)[];
  readonly background: readonly { start(): void; stop(): void }[];
  readonly logger: Logger;
  readonly warnings: readonly string[];
}

/** Starting and closing, each of which happens once however often it is asked for. */
export function lifecycle({ stores, others, background, logger, warnings }: Parts): {
  start: () => Promise<void>;
  close: () => Promise<void>;
  isRunning: () => boolean;
} {
  let hasStarted = false;
  let started: Promise<void> | undefined;
  let closed: Promise<void> | undefined;

  async function start(): Promise<void> {
    for (const warning of warnings) logger.warn({}, warning);
    await Promise.all(
      stores.map((link) => orOutage(link.call('start', {}, async (context) => link.target.start?.(context)))),
    );
    if (!closed) for (const work of background) work.start();
    hasStarted = true;
  }

  async function closeLink(link: Link<{ close?(): Promise<void> }>): Promise<void> {
    link.close();
    try {
      await link.target.close?.();
    } catch (error) {
      logger.warn({ store: link.name }, `${link.name}: could not be closed: ${messageOf(error)}`);
    }
  }

  async function close(): Promise<void> {
    for (const work of background) work.stop();
    await Promise.all([...stores, ...others].flatMap((link) => (link ? closeLink(link) : [])));
  }

  return {
    start: async () => {
      if (closed) throw new KitError('closed', 'A kit that was closed cannot be started. Create a new one.');
      await (started ??= start());
    },
    close: () => (closed ??= close()),
    isRunning: () => hasStarted && !closed,
  };
}
