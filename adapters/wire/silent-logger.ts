import type { Logger } from '../../lib/contracts/logger.js';

const drop = (): void => undefined;

export const SILENT: Logger = { debug: drop, info: drop, warn: drop, error: drop };
