import type { Logger } from '../../lib/contracts/logger.js';
import { assemble, type Assembly } from '../../lib/kit.js';
import type { KitOptions } from '../../lib/options.js';

/** For a command that does one thing: a kit that is not started, and is closed afterwards. */
export async function withKit<T>(
  options: KitOptions,
  logger: Logger,
  work: (assembly: Assembly) => Promise<T>,
): Promise<T> {
  const assembly = assemble({ ...options, logger });
  try {
    for (const warning of options.warnings ?? []) logger.warn({}, warning);
    return await work(assembly);
  } finally {
    await assembly.kit.close();
  }
}
