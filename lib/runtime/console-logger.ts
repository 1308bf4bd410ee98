import type { Logger } from '../contracts/logger.js';
import { printable } from './message.js';

function write(first: object | string, message = ''): void {
  console.warn('%s', `matrix-identity-kit: ${printable(typeof first === 'string' ? first : message)}`);
}

const discard = (): void => undefined;

/** The default. A search hides a store's outage from its caller, so a silent default would hide it from everybody. */
export const consoleLogger: Logger = { debug: discard, info: discard, warn: write, error: write };
