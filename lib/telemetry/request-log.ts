import { randomBytes } from 'node:crypto';
import type { Logger } from '../contracts/logger.js';
import { redact, withoutPersonal } from '../runtime/redact.js';

/** What a call carries that must stay out of the log. */
export interface SensitiveValues {
  readonly secret?: string;
  readonly personal?: readonly string[];
}

const GIVEN_ID = /^[\w.-]{1,64}$/;

/** Gives each request an ID, and the code that works for it a logger which adds that. A request is known by its signal. */
export class RequestLog {
  readonly #logger: Logger;
  readonly #ids = new WeakMap<AbortSignal, string>();
  readonly #prefix = randomBytes(4).toString('hex');
  #count = 0;

  constructor(logger: Logger) {
    this.#logger = logger;
  }

  /** A reverse proxy's own ID is kept, so that its log can be matched with ours. */
  begin(signal: AbortSignal, given: string | undefined): string {
    const id = given !== undefined && GIVEN_ID.test(given) ? given : `${this.#prefix}-${++this.#count}`;
    this.#ids.set(signal, id);
    return id;
  }

  of(signal?: AbortSignal, { secret, personal }: SensitiveValues = {}): Logger {
    const requestId = signal && this.#ids.get(signal);
    if (requestId === undefined && secret === undefined && !personal) return this.#logger;
    const at =
      (level: keyof Logger) =>
      (first: object | string, second?: string): void => {
        const [fields, message] =
          typeof first === 'string' ? [{}, first] : [first instanceof Error ? { err: first } : first, second];
        const safe = message && redact(message, secret);
        this.#logger[level](
          requestId === undefined ? fields : { ...fields, requestId },
          safe && level !== 'debug' ? withoutPersonal(safe, personal) : safe,
        );
      };
    return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  }
}
