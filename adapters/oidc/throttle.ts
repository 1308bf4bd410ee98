import { type RateLimiter, rateLimiter } from '../../lib/http/rate-limiter.js';

export interface Guess {
  readonly client: string;
  /** The Matrix ID that is meant, or what was typed if it names none. */
  readonly account: string;
  /** The mark of a browser in which this account has logged in before. */
  readonly browser?: string;
}

const limiter = (burst: number, everySeconds: number): RateLimiter =>
  rateLimiter({ burst, perSecond: 1 / everySeconds });

/**
 * Slows the guessing of passwords. One client gets fewer tries at an account than the account has, so it cannot use them up. Many
 * clients together can, but a browser that the owner has used before has tries of its own.
 */
export class Throttle {
  readonly #ofClient = limiter(30, 5);
  readonly #ofPair = limiter(5, 30);
  readonly #ofAccount = limiter(10, 15);
  // Each success takes room in the state for a few minutes.
  readonly #successes = limiter(200, 1);

  /** Before the password is tried, so that guesses at once gain nothing. Throws the 429 if there is no try left. */
  charge(guess: Guess): void {
    for (const [limit, who] of this.#bucketsOf(guess)) limit(who, 1, { isTrial: true });
    for (const [limit, who] of this.#bucketsOf(guess)) limit(who);
  }

  /** For a right password. An outage gives nothing back, since another store may have refused the password meanwhile. */
  refund(guess: Guess): void {
    for (const [limit, who] of this.#bucketsOf(guess)) limit(who, -1);
    this.#successes(guess.account);
  }

  #bucketsOf({ client, account, browser }: Guess): (readonly [RateLimiter, string])[] {
    if (browser !== undefined) return [[this.#ofPair, `${browser} ${account}`]];
    return [
      [this.#ofClient, client],
      [this.#ofPair, `${client} ${account}`],
      [this.#ofAccount, account],
    ];
  }
}
