import type { Logger } from '../contracts/logger.js';
import type { RequestLog } from '../telemetry/request-log.js';

const WINDOW_MS = 60_000;
const WARNINGS_PER_WINDOW = 5;

interface History {
  /** What has been logged of the outage that is going on, without the figures, which vary. */
  readonly told: Set<string>;
  windowEnd: number;
  warnings: number;
}

/** Logs when an operation begins to fail, when its reason is a new one, and when it works again. One that flaps is rationed. */
export class OutageLog {
  readonly #store: string;
  readonly #histories = new Map<string, History>();

  constructor(store: string) {
    this.#store = store;
  }

  failed(operation: string, reason: string, logger: Logger): void {
    const now = performance.now();
    const history = this.#histories.get(operation) ?? { told: new Set<string>(), windowEnd: 0, warnings: 0 };
    this.#histories.set(operation, history);
    if (now >= history.windowEnd) Object.assign(history, { windowEnd: now + WINDOW_MS, warnings: 0 });

    const { told } = history;
    const gist = reason.replace(/\d+ ms/g, '');
    const isNews = !told.has(gist) && told.size < WARNINGS_PER_WINDOW && history.warnings < WARNINGS_PER_WINDOW;
    if (isNews) {
      told.add(gist);
      history.warnings++;
    }
    logger[isNews ? 'warn' : 'debug']({ store: this.#store, operation }, `${this.#store}: ${reason}`);
  }

  worked(operation: string, log: RequestLog): void {
    const told = this.#histories.get(operation)?.told;
    if (!told?.size) return;
    told.clear();
    log.of().info({ store: this.#store, operation }, `${this.#store}: ${operation} works again`);
  }
}
