import type { Logger, LogMethod } from '../../lib/contracts/logger.js';

/** One call to a {@link RecordingLogger}. */
export interface LogEntry {
  readonly level: keyof Logger;
  readonly message: string;
  readonly fields: object;
}

/** A logger that keeps what it is told. */
export interface RecordingLogger extends Logger {
  readonly entries: LogEntry[];
  /** The messages at one level, or at all, a line each. */
  text(level?: keyof Logger): string;
}

/** A logger for tests: it prints nothing, and keeps everything. */
export function recordingLogger(): RecordingLogger {
  const entries: LogEntry[] = [];
  const at =
    (level: keyof Logger): LogMethod =>
    (first: object | string, message = '') => {
      entries.push(
        typeof first === 'string'
          ? { level, message: first, fields: {} }
          : { level, message: message as string, fields: first },
      );
    };
  return {
    entries,
    debug: at('debug'),
    info: at('info'),
    warn: at('warn'),
    error: at('error'),
    text: (level) =>
      entries.flatMap((entry) => (level === undefined || entry.level === level ? entry.message : [])).join('\n'),
  };
}
