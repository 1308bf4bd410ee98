import { UnavailableError } from '../../contracts/errors.js';
import type { Mail, Sender, TextMessage } from '../../contracts/messages.js';
import type { Threepid } from '../../contracts/people.js';
import { reasonOf } from '../../links/finding.js';
import { Link, type LinkEnvironment } from '../../links/link.js';
import type { AddressSettings } from '../address-settings.js';
import { MessageLimits } from './limits.js';
import { fill, fillMail, type Values } from './placeholders.js';
import { MAILS, TEXTS } from './templates.js';

export interface Message<Kind> {
  readonly kind: Kind;
  readonly to: string;
  readonly values: Values;
  /** The code in it, or what its link holds, to be kept out of errors. */
  readonly secret?: string;
  readonly signal?: AbortSignal;
}

/** Writes and sends the messages of one medium. */
export interface Messenger<Kind> {
  readonly link: Link<Pick<Sender<unknown>, 'check'>>;
  readonly limits: MessageLimits;
  /** Throws an `UnavailableError` if it may work later. */
  send(message: Message<Kind>): Promise<'sent' | 'refused'>;
}

export type Mailer = Messenger<keyof typeof MAILS>;
export type Texter = Messenger<keyof typeof TEXTS>;

const commonValues = (domain: string, { medium, address }: Threepid): Values => ({
  DOMAIN: domain,
  DOMAIN_PRETTY: domain.charAt(0).toUpperCase() + domain.slice(1),
  RECIPIENT_MEDIUM: medium,
  RECIPIENT_ADDRESS: address,
});

function messenger<Kind, Written>(
  name: string,
  { sender, rateLimit }: { sender: Sender<Written>; rateLimit: ConstructorParameters<typeof MessageLimits>[0] },
  environment: LinkEnvironment,
  write: (message: Message<Kind>) => Written,
): Messenger<Kind> {
  const link = new Link(name, sender, environment, { timeout: sender.timeout });
  return {
    link,
    limits: new MessageLimits(rateLimit),
    async send(message) {
      const { secret, signal, to } = message;
      const call = { secret, signal, personal: [to] };
      const outcome = await link.call('send', call, async (context) => {
        try {
          return await sender.send(write(message), context);
        } catch (error) {
          // A sender may quote the message, whose links hold more than the one secret.
          throw new UnavailableError(name, reasonOf(error).replace(/\?\S+=\S*/g, '?…'));
        }
      });
      return outcome === 'refused' ? outcome : 'sent';
    },
  };
}

export function mailer(settings: NonNullable<AddressSettings['mail']>, environment: LinkEnvironment): Mailer {
  const { domain } = environment.realm;
  const from = { name: settings.name ?? domain, address: settings.from };
  return messenger<keyof typeof MAILS, Mail>('mail', settings, environment, ({ kind, to, values }) => ({
    ...fillMail(settings.templates[kind] ?? MAILS[kind], {
      ...commonValues(domain, { medium: 'email', address: to }),
      FROM_EMAIL: from.address,
      FROM_NAME: from.name,
      REGISTER_URL: values.CLIENT_URL,
      ...settings.placeholders,
      ...values,
    }),
    from,
    to,
  }));
}

export function texter(settings: NonNullable<AddressSettings['sms']>, environment: LinkEnvironment): Texter {
  return messenger<keyof typeof TEXTS, TextMessage>('sms', settings, environment, ({ kind, to, values }) => ({
    to: `+${to}`,
    text: fill(settings.templates[kind] ?? TEXTS[kind], {
      ...commonValues(environment.realm.domain, { medium: 'msisdn', address: to }),
      ...values,
    }),
  }));
}
