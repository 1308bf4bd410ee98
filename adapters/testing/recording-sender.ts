import type { Mail, Sender } from '../../lib/contracts/messages.js';

/** A sender that keeps what it is given. */
export interface RecordingSender<Message = Mail> extends Sender<Message> {
  /** Oldest first. */
  readonly sent: Message[];
  /** From now on it takes messages, refuses their recipients, or fails as a server does that is down. */
  behave(behaviour: 'ok' | 'refuse' | 'fail'): void;
}

/**
 * A sender for tests. For text messages, give it the type `TextMessage`.
 *
 * @example
 * ```ts
 * const sender = recordingSender();
 * const kit = await testKit({ identity: { mail: { sender, from: 'matrix@example.org' } } });
 * ```
 */
export function recordingSender<Message = Mail>(): RecordingSender<Message> {
  const sent: Message[] = [];
  let told = 'ok';
  return {
    sent,
    behave: (behaviour) => void (told = behaviour),
    async send(message) {
      if (told === 'fail') throw new Error('it was told to fail');
      if (told === 'refuse') return 'refused';
      sent.push(message);
      return 'sent';
    },
  };
}
