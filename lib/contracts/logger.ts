/** Writes one log line, with or without structured fields. */
export interface LogMethod {
  (fields: object, message?: string): void;
  (message: string): void;
}

/** Where the kit reports. A pino logger fits as it is. */
export interface Logger {
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
}
