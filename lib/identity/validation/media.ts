/** How validating an e-mail address differs from validating a phone number. */
import { randomBytes, randomInt } from 'node:crypto';
import { MatrixError } from '../../http/matrix-error.js';
import { isMailbox, mailboxFor } from '../../matrix/mailbox.js';
import { parsePhone } from '../../matrix/phone.js';
import { canonicalThreepid } from '../../matrix/threepid.js';
import type { Messenger } from '../messages/messenger.js';
import { MISSING } from '../requests.js';
import type { Site } from '../site.js';

export interface Medium {
  readonly messenger: Messenger<'validation'>;
  /** The error codes for a message that could not be sent, and for one that never can. */
  readonly errcodes: Readonly<Record<'failed' | 'refused', string>>;
  newCode(): string;
  /** The canonical address in a request, where to send the message, and what the client is told besides the `sid`. */
  read(given: Readonly<Partial<Record<'email' | 'country' | 'phone_number', string>>>): {
    readonly address: string;
    readonly to: string;
    readonly reply?: object;
  };
}

function required(value: string | undefined, name: string): string {
  if (value === undefined) throw new MatrixError(400, MISSING, `"${name}" is missing.`);
  return value;
}

const email = (messenger: Medium['messenger']): Medium => ({
  messenger,
  errcodes: { failed: 'M_EMAIL_SEND_ERROR', refused: 'M_INVALID_EMAIL' },
  newCode: () => randomBytes(16).toString('hex'),
  read(given) {
    const typed = required(given.email, 'email');
    const address = canonicalThreepid({ medium: 'email', address: typed })?.address;
    if (address === undefined || !isMailbox(address))
      throw new MatrixError(400, 'M_INVALID_EMAIL', '"email" must be one e-mail address, without a name.');
    return { address, to: mailboxFor(typed, address) };
  },
});

const msisdn = (messenger: Medium['messenger'], countries: readonly string[]): Medium => ({
  messenger,
  errcodes: { failed: 'M_SEND_ERROR', refused: 'M_DESTINATION_REJECTED' },
  newCode: () => String(randomInt(1_000_000)).padStart(6, '0'),
  read(given) {
    const country = required(given.country, 'country').toUpperCase();
    const phone = parsePhone(required(given.phone_number, 'phone_number').slice(0, 100), country);
    if (!phone?.isPossible()) throw new MatrixError(400, 'M_INVALID_ADDRESS', '"phone_number" is no phone number.');
    // By the number itself, since one that starts with + leaves `country` unused.
    const possible = phone.country ? [phone.country] : phone.getPossibleCountries();
    if (countries.length > 0 && !possible.some((each) => countries.includes(each)))
      throw new MatrixError(400, 'M_DESTINATION_REJECTED', 'This identity server sends no messages to that country.');
    const address = phone.number.slice(1);
    return { address, to: address, reply: { msisdn: address, intl_fmt: phone.formatInternational() } };
  },
});

/** Those for which there is a sender. */
export function mediaOf({ mailer, texter, settings }: Site): ReadonlyMap<string, Medium> {
  const media = new Map<string, Medium>();
  if (mailer) media.set('email', email(mailer));
  if (texter) media.set('msisdn', msisdn(texter, settings.sms?.countries ?? []));
  return media;
}
