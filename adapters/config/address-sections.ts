/** The shape of ma1sd's sections for messages, invites and registration, with our own keys among its. */
import {
  inviteFields,
  mailFields,
  type MailOptions,
  registrationSettings,
  smsFields,
  validationFields,
} from '../../lib/identity/address-settings.js';
import type { IdentityOptions } from '../../lib/identity/settings.js';
import { dictionary, list, section } from '../../lib/settings/section.js';
import { optional, refine, type Setting, withDefault } from '../../lib/settings/setting.js';
import { flag, integer, oneOf, positiveNumber, text, word } from '../../lib/settings/values.js';
import { smtpSetting } from '../messages/smtp.js';
import { twilioSender } from '../messages/twilio.js';
import { readNamedFile } from '../wire/named-file.js';

const MINUTE_MS = 60_000;
const MAX_INTERVAL_MS = 24 * 86_400_000;

/** A file's bytes. `classpath:` names one of ma1sd's own, for which ours stands in. */
const file = (directory: string): Setting<Buffer | undefined> =>
  optional(
    refine(word, (path, reject) =>
      path.startsWith('classpath:') ? undefined : readNamedFile(directory, path, reject),
    ),
  );

function generators(directory: string) {
  const path = file(directory);
  const template = section({
    invite: path,
    session: section({ validation: path, unbind: section({ notification: path }) }),
    generic: section({ matrixId: path }),
    placeholder: dictionary(text),
  });
  return refine(section({ template }), ({ template: { invite, session, generic, placeholder } }) => ({
    files: { invite, notice: generic.matrixId, validation: session.validation, unbind: session.unbind.notification },
    placeholders: placeholder,
  }));
}

/** `files` are the templates, still to be parsed. */
type EmailSection = MailOptions & { readonly files: Readonly<Record<string, Buffer | undefined>> };

export const emailSection = (directory: string): Setting<EmailSection> =>
  refine(
    section({
      identity: section({ from: mailFields.from, name: mailFields.name }),
      connector: optional(oneOf('smtp')),
      connectors: section({ smtp: smtpSetting(directory) }),
      generator: optional(oneOf('template')),
      generators: generators(directory),
      rateLimit: mailFields.rateLimit,
    }),
    ({ identity, connectors, generators: given, rateLimit }) => ({
      ...identity,
      ...given,
      sender: connectors.smtp,
      rateLimit,
    }),
  );

const twilio = refine(
  section({ account_sid: word, auth_token: word, number: word }),
  ({ account_sid: accountSid, auth_token: authToken, number }) => twilioSender({ accountSid, authToken, number }),
);

export const msisdnSection = (directory: string): Setting<NonNullable<IdentityOptions['sms']>> =>
  refine(
    section({
      connector: optional(oneOf('twilio')),
      connectors: section({ twilio }),
      generator: optional(oneOf('template')),
      generators: generators(directory),
      countries: smsFields.countries,
      rateLimit: smsFields.rateLimit,
    }),
    ({ connectors, generators: { files }, countries, rateLimit }) => ({
      sender: connectors.twilio,
      templates: { validation: files.validation?.toString(), unbind: files.unbind?.toString() },
      countries,
      rateLimit,
    }),
  );

const { clientUrl, notify, fullDisplayName, maxPending } = inviteFields;

export const inviteSection = refine(
  section({
    clientUrl,
    notify,
    fullDisplayName,
    maxPending,
    expiration: section({
      enabled: withDefault(flag, true),
      after: withDefault(positiveNumber, 10_080),
      // An invite that expires is only dropped, and there are no other identity servers to ask.
      resolveTo: optional(text),
    }),
    resolution: section({
      timer: withDefault(integer(1), 5),
      period: withDefault(oneOf('minutes', 'seconds'), 'minutes'),
      recursive: optional(flag),
    }),
    policy: section({ ifSender: section({ hasRole: list(word) }) }),
  }),
  ({ expiration, resolution, policy, ...rest }) => ({
    ...rest,
    lifetime: expiration.enabled && Math.ceil(Math.min(expiration.after, 3650 * 1440) * MINUTE_MS),
    interval: Math.min(MAX_INTERVAL_MS, resolution.timer * (resolution.period === 'minutes' ? MINUTE_MS : 1000)),
    senderRoles: policy.ifSender.hasRole,
  }),
);

export const sessionSection = refine(
  section({
    policy: section({
      validation: section({ enabled: validationFields.enabled, nextLinkOrigins: validationFields.nextLinkOrigins }),
      unbind: section({ enabled: validationFields.unbind, notifications: validationFields.unbindNotice }),
    }),
  }),
  ({ policy: { validation, unbind } }) => ({
    ...validation,
    unbind: unbind.enabled,
    unbindNotice: unbind.notifications,
  }),
);

export const viewSection = (directory: string): Setting<{ success?: string; failure?: string }> =>
  refine(
    section({ session: section({ onTokenSubmit: section({ success: file(directory), failure: file(directory) }) }) }),
    ({ session: { onTokenSubmit: pages } }) => ({
      success: pages.success?.toString(),
      failure: pages.failure?.toString(),
    }),
  );

export const registerSection = refine(section({ policy: registrationSettings }), ({ policy }) => policy);
