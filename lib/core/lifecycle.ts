import { KitError } from '../contracts/errors.js';
import type { Logger } from '../contracts/logger.js';
import { type Link, orOutage } from '../links/link.js';
import { messageOf } from '../runtime/message.js';
import { endsWithin } from '../runtime/waiting.js';
import type { StoreLink } from '../stores/store-links.js';
import type { Jobs } from './jobs.js';

/** Work that goes on from `kit.start()` to `kit.close()`. */
export interface Background {
  start(): void;
  /** If it has calls to finish, the links stay open for them, though not for long. */
  stop(): void | Promise<void>;
}

const STOP_WAIT_MS = 5000;

type Closable = Link<{ close?(): Promise<void> }>;

interface Parts {
  readonly stores: readonly StoreLink[];
  /** The other parts that have to be closed. */
  readonly others: readonly (Closable | undefined)[];
  readonly state: Closable;
  readonly roster: Background;
  readonly jobs: Jobs;
  readonly logger: Logger;
  readonly warnings: readonly string[];
}

/** Starting and closing, each of which happens once however often it is asked for. */
export class Lifecycle {
  readonly #parts: Parts;
  readonly #background: Background[];
  readonly #warnings: string[];
  #hasStarted = false;
  #started: Promise<void> | undefined;
  #closed: Promise<void> | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#background = [parts.roster];
    this.#warnings = [...parts.warnings];
  }

  get isRunning(): boolean {
    return this.#hasStarted && !this.#closed;
  }

  add(work: Background): void {
    this.#background.push(work);
  }

  warnAtStart(warning: string): void {
    this.#warnings.push(warning);
  }

  async start(): Promise<void> {
    if (this.#closed) throw new KitError('closed', 'A kit that was closed cannot be started. Create a new one.');
    await (this.#started ??= this.#start());
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#close());
  }

  async #start(): Promise<void> {
    const { stores, logger } = this.#parts;
    for (const warning of this.#warnings) logger.warn({}, warning);
    await Promise.all(
      stores.map((link) => orOutage(link.call('start', {}, async (context) => link.target.start?.(context)))),
    );
    if (!this.#closed) for (const work of this.#background) work.start();
    this.#hasStarted = true;
  }

  async #close(): Promise<void> {
    const { stores, others, state, jobs } = this.#parts;
    await endsWithin(Promise.allSettled(this.#background.map(async (work) => work.stop())), STOP_WAIT_MS);
    await Promise.all([
      // The jobs give their leases back through the state.
      jobs.close().then(() => this.#closeLink(state)),
      ...[...stores, ...others].flatMap((link) => (link ? this.#closeLink(link) : [])),
    ]);
  }

  async #closeLink(link: Closable): Promise<void> {
    link.close();
    try {
      await link.target.close?.();
    } catch (error) {
      this.#parts.logger.warn({ store: link.name }, `${link.name}: could not be closed: ${messageOf(error)}`);
    }
  }
}
