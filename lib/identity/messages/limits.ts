import { type RateLimiter, rateLimiter } from '../../http/rate-limiter.js';
import type { AddressSettings } from '../address-settings.js';

/** What would be sent, by whom and to whom. Without a recipient, only the sender is charged. */
export interface Cause {
  readonly kind: 'invite' | 'notice' | 'validation' | 'unbind';
  readonly sender: string;
  readonly recipient?: string;
}

/** Tags and dots make many addresses of one mailbox. */
const mailboxOf = (address: string): string => address.replace(/\+[^@]*(?=@)|\.(?=.*@)/g, '');

/** Keeps anybody from flooding somebody, or everybody, with messages. */
export class MessageLimits {
  readonly #limiters: Readonly<Record<'sender' | 'recipient' | 'overall', RateLimiter>>;

  constructor({ sender, recipient, overall }: NonNullable<AddressSettings['mail']>['rateLimit']) {
    this.#limiters = { sender: rateLimiter(sender), recipient: rateLimiter(recipient), overall: rateLimiter(overall) };
  }

  /** Throws the 429 that `charge` would. */
  requireRoom(cause: Cause): void {
    for (const [limiter, who] of this.#bucketsOf(cause)) limiter(who, 1, { isTrial: true });
  }

  /** A message that one limit refuses costs nothing under the others. */
  charge(cause: Cause): void {
    this.requireRoom(cause);
    for (const [limiter, who] of this.#bucketsOf(cause)) limiter(who);
  }

  #bucketsOf({ kind, sender, recipient }: Cause): (readonly [RateLimiter, string])[] {
    const limiters = this.#limiters;
    const own = [limiters.sender, sender] as const;
    // By kind, so that a flood of invites cannot keep somebody from validating their address.
    return recipient === undefined
      ? [own]
      : [own, [limiters.recipient, `${kind} ${mailboxOf(recipient)}`], [limiters.overall, '']];
  }
}
