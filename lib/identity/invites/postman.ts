import type { Logger } from '../../contracts/logger.js';
import { Alarm, backoff } from '../../runtime/alarm.js';
import { messageOf } from '../../runtime/message.js';
import type { Retry } from './invite.js';

/** A mail that is owed to somebody. */
export interface Letter {
  readonly retry: Retry;
  /** Stores the next `retry`, or with none that the mail is done with. Resolves to false if it is no longer at `expected`. */
  move(expected: Retry, next: Retry | undefined): Promise<boolean>;
  /** Throws if it may work later. */
  send(): Promise<void>;
}

// How soon a kit takes over the mails of one that has died.
const LOOK_EVERY_MS = 15_000;
const LONGEST_PAUSE_MS = 300_000;

export const isSameRetry = (a: Retry | undefined, b: Retry): boolean =>
  a?.attempts === b.attempts && a.dueAt === b.dueAt;

/** Sends the mails that the state says are owed, until each has gone out. A kill at the wrong moment sends one twice. */
export class Postman {
  readonly #owed: () => Promise<Letter[]>;
  readonly #timeout: number;
  readonly #alarm: Alarm;

  /** `timeout` is the longest that a mail can take. Other kits leave it alone for that long. */
  constructor(owed: () => Promise<Letter[]>, timeout: number, logger: Logger) {
    this.#owed = owed;
    this.#timeout = timeout;
    // Whatever failed has said so in the log.
    this.#alarm = new Alarm(
      () => this.#run(),
      (error) => logger.debug({}, `mail: will be tried again: ${messageOf(error)}`),
    );
  }

  wake(): void {
    this.#alarm.ringIn(0);
  }

  stop(): Promise<void> {
    return this.#alarm.stop();
  }

  /** It ends at the first failure, so a server that is down gets one mail now and then, and not all of them. */
  async #run(): Promise<number> {
    const [owed, now] = [await this.#owed(), Date.now()];
    // Those that keep failing come last, and so hold up no others.
    const due = owed
      .filter(({ retry }) => retry.dueAt <= now)
      .sort((a, b) => a.retry.attempts - b.retry.attempts || a.retry.dueAt - b.retry.dueAt);
    for (const letter of due) {
      if (this.#alarm.isStopped) break;
      const attempts = letter.retry.attempts + 1;
      const held = { attempts, dueAt: Date.now() + this.#timeout };
      if (!(await letter.move(letter.retry, held))) continue;
      try {
        await letter.send();
      } catch (error) {
        await letter.move(held, { attempts, dueAt: Date.now() + backoff(attempts, 1000, LONGEST_PAUSE_MS) });
        throw error;
      }
      await letter.move(held, undefined);
    }
    return owed.reduce(
      (wait, { retry }) => (retry.dueAt > now ? Math.min(wait, retry.dueAt - Date.now()) : wait),
      LOOK_EVERY_MS,
    );
  }
}
