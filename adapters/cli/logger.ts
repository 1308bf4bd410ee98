import { pino } from 'pino';
import type { Logger } from '../../lib/contracts/logger.js';
import { printable } from '../../lib/runtime/message.js';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'];

const readable = {
  write(line: string): void {
    const {
      time,
      level,
      msg = '',
      requestId,
    } = JSON.parse(line) as { time: string; level: string; msg?: string; requestId?: string };
    process.stderr.write(
      `${time.slice(11, 19)} ${level.padEnd(5)} ${printable(msg)}${requestId === undefined ? '' : ` [${requestId}]`}\n`,
    );
  },
};

/** Logs to stderr: readable on a terminal, and JSON lines otherwise. */
export function commandLogger(level: string): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    process.stderr.isTTY ? readable : process.stderr,
  );
}
