/** The options of the part of the identity service that sends messages: invites, validation and binding. */
import type { Mail, MailContent, Sender, TextMessage } from '../contracts/messages.js';
import { country } from '../core/settings.js';
import { type RateLimitOptions, rateLimitSetting } from '../http/rate-limiter.js';
import { isMailbox } from '../matrix/mailbox.js';
import { javaRegex } from '../settings/java-regex.js';
import { dictionary, isMapping, list, section } from '../settings/section.js';
import { optional, scalar, type Setting, setting, type ValuesOf, withDefault } from '../settings/setting.js';
import { baseUrl, type Duration, duration, flag, integer, part, text, textual, word } from '../settings/values.js';

/** Limits on messages, counted by each kit. Past one, the answer is 429. */
export interface MessageLimitOptions {
  /** For the user who causes them. */
  readonly sender?: RateLimitOptions;
  /** For the address that gets them. */
  readonly recipient?: RateLimitOptions;
  readonly overall?: RateLimitOptions;
}

/** E-mail. With it, anybody can be invited, and addresses can be validated and bound. */
export interface MailOptions {
  /** Such as `smtpSender({ host })` from `matrix-identity-kit/messages`. */
  readonly sender: Sender<Mail>;
  readonly from: string;
  /** The sender's name, which the mails also use for the service; the domain by default. */
  readonly name?: string;
  /** In place of the kit's own. `notice` is for somebody who is invited by ID, and has no account. */
  readonly templates?: Readonly<Partial<Record<'invite' | 'notice' | 'validation' | 'unbind', MailContent>>>;
  /** More placeholders, such as `REGISTER_URL`. */
  readonly placeholders?: Readonly<Record<string, string>>;
  readonly rateLimit?: MessageLimitOptions;
}

/** Text messages. With them, phone numbers can be validated and bound. */
export interface SmsOptions {
  /** Such as `twilioSender(…)` from `matrix-identity-kit/messages`. */
  readonly sender: Sender<TextMessage>;
  /** Two-letter codes of the countries to which messages may go; all by default. */
  readonly countries?: readonly string[];
  readonly templates?: Readonly<Partial<Record<'validation' | 'unbind', string>>>;
  readonly rateLimit?: MessageLimitOptions;
}

/** Invites by e-mail address. */
export interface InviteOptions {
  /** With `false`, only addresses that have an owner can be invited. */
  readonly enabled?: boolean;
  /** The web client that mails link to; `server.publicUrl` by default. */
  readonly clientUrl?: string;
  /** Also mails somebody who is invited by ID and has no account yet. It needs the Synapse module. */
  readonly notify?: boolean;
  /** 7 days by default, and `false` for no end. */
  readonly lifetime?: Duration | false;
  /** How often the stores are asked about the addresses that wait; 5 minutes by default. */
  readonly interval?: Duration;
  /** Shows the room the whole address, and not its first three characters. */
  readonly fullDisplayName?: boolean;
  /** If any are given, only those who have one of these roles may store an invite. */
  readonly senderRoles?: readonly string[];
  /** 50,000 by default. */
  readonly maxPending?: number;
}

/** Proving that an address is one's own, and binding it. */
export interface ValidationOptions {
  /** On by default, wherever messages can be sent. */
  readonly enabled?: boolean;
  /** Whether a binding can be removed; on by default. */
  readonly unbind?: boolean;
  /** Whether the address is then told; on by default. */
  readonly unbindNotice?: boolean;
  /** Sites that a client may have the browser sent on to, besides `invites.clientUrl` and `server.publicUrl`. */
  readonly nextLinkOrigins?: readonly string[];
  /** HTML, in place of the kit's own last page. */
  readonly pages?: { readonly success?: string; readonly failure?: string };
}

/** Which addresses may register an account. Synapse asks only if the module has `registration_policy: true`. */
export interface RegistrationOptions {
  /** For an address about which nothing else decides; off by default. */
  readonly allowed?: boolean;
  /** An address with a pending invite may; on by default. */
  readonly invite?: boolean;
  /** By medium. A domain is `x` exactly, `.x` for its subdomains or `*x` for both. A pattern is a regular expression. */
  readonly threepid?: {
    readonly [Medium in 'email' | 'msisdn']?: {
      readonly [Rule in 'domain' | 'pattern']?: {
        readonly whitelist?: readonly string[];
        readonly blacklist?: readonly string[];
      };
    };
  };
}

type Bucket = readonly [everySeconds: number, burst: number];

function limits(sender: Bucket, recipient: Bucket, overall: Bucket) {
  const of = ([everySeconds, burst]: Bucket): ReturnType<typeof rateLimitSetting> =>
    rateLimitSetting(1 / everySeconds, burst);
  return section({ sender: of(sender), recipient: of(recipient), overall: of(overall) });
}

const senderOf = <Message>(example: string): Setting<Sender<Message>> =>
  part<Sender<Message>>(`a Sender, such as ${example}`, 'send');

const template = optional(
  scalar('a subject with a text or html', (input) =>
    isMapping(input) && typeof input.subject === 'string' && typeof (input.text ?? input.html) === 'string'
      ? (input as unknown as MailContent)
      : undefined,
  ),
);

export const mailFields = {
  sender: senderOf<Mail>('smtpSender({ host })'),
  from: textual('one e-mail address, without a name', (given) => (isMailbox(given) ? given : undefined)),
  name: optional(word),
  templates: section({ invite: template, notice: template, validation: template, unbind: template }),
  placeholders: dictionary(text),
  rateLimit: limits([60, 50], [600, 10], [5, 500]),
};

export const smsFields = {
  sender: senderOf<TextMessage>('twilioSender(…)'),
  countries: list(country),
  templates: section({ validation: optional(word), unbind: optional(word) }),
  rateLimit: limits([3600, 10], [3600, 5], [60, 50]),
};

const lifetime = withDefault(duration({ days: 3650 }), 7 * 86_400_000);

export const inviteFields = {
  enabled: withDefault(flag, true),
  clientUrl: optional(baseUrl),
  notify: withDefault(flag, false),
  lifetime: setting<number | false>((input, context) =>
    input === false ? { _tag: 'Right', right: false } : lifetime.validate(input, context),
  ),
  interval: withDefault(duration(), 300_000),
  fullDisplayName: withDefault(flag, false),
  senderRoles: list(word),
  maxPending: withDefault(integer(1), 50_000),
};

export const validationFields = {
  enabled: withDefault(flag, true),
  unbind: withDefault(flag, true),
  unbindNotice: withDefault(flag, true),
  nextLinkOrigins: list(baseUrl),
  pages: section({ success: optional(text), failure: optional(text) }),
};

const lists = (item: Setting<string>) => section({ whitelist: list(item), blacklist: list(item) });
const rules = section({ domain: lists(word), pattern: lists(javaRegex) });

export const registrationSettings = section({
  allowed: withDefault(flag, false),
  invite: withDefault(flag, true),
  threepid: section({ email: rules, msisdn: rules }),
});

export const addressFields = {
  mail: optional(section(mailFields)),
  sms: optional(section(smsFields)),
  invites: section(inviteFields),
  validation: section(validationFields),
  registration: registrationSettings,
};

export type AddressSettings = ValuesOf<typeof addressFields>;
