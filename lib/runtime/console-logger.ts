import type { Logger } from '../contracts/logger.js';

/** Makes outside text safe for a terminal: it cannot start a new line, move the cursor or turn the line around. */
export const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

function write(first: object | string, message = ''): void {
  console.warn('%s', `matrix-identity-kit: ${printable(typeof first === 'string' ? first : message)}`);
}

const discard = (): void => undefined;

/** The default. A search hides a store's outage from its caller, so a silent default would hide it from everybody. */
export const consoleLogger: Logger = { debug: discard, info: discard, warn: write, error: write };
