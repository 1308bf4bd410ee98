import { connect } from 'node:net';
import type { Transporter } from 'nodemailer';
import type { Mail, Sender } from '../../lib/contracts/messages.js';
import { messageOf } from '../../lib/runtime/message.js';
import { redact } from '../../lib/runtime/redact.js';
import { section } from '../../lib/settings/section.js';
import { decodeOptions, optional, refine, type Setting, withDefault } from '../../lib/settings/setting.js';
import { type Duration, duration, integer, text, word } from '../../lib/settings/values.js';
import { isLoopback } from '../wire/loopback.js';
import { describeNetworkError } from '../wire/network-error.js';
import { checkTls, tlsFields } from '../wire/tls-settings.js';

/** The options of {@link smtpSender}, and the keys of `threepid.medium.email.connectors.smtp`. */
export interface SmtpOptions {
  readonly host: string;
  /** 587 by default. */
  readonly port?: number;
  /** 0 for none, 1 for STARTTLS if it is offered (the default), 2 for STARTTLS or nothing, and 3 for TLS from the start. */
  readonly tls?: 0 | 1 | 2 | 3;
  readonly login?: string;
  readonly password?: string;
  /** The authority to trust in place of the public ones: the path of a PEM file, or the PEM text. */
  readonly ca?: string;
  /** For one mail; 20 s by default. */
  readonly timeout?: Duration;
}

type Settings = Omit<SmtpOptions, 'tls'> & Readonly<Record<'port' | 'tls' | 'timeout', number>>;

interface SmtpError {
  readonly code?: string;
  readonly command?: string;
  readonly responseCode?: number;
}

function reasonFor(error: unknown, { host, port, password, tls }: Settings): string {
  const { code, command = '', responseCode } = error as SmtpError;
  const said = redact(messageOf(error), password).split('\n')[0]?.slice(0, 200) ?? '';
  const place = `${host}:${port}`;
  if (code === 'EAUTH') return `${place} refused the login (${responseCode ?? code}). Check login and password.`;
  if (/certificate/i.test(said))
    return `${place} has a certificate that is not accepted (${said}). For a private CA, set ca.`;
  if (code === 'ETLS' || /SSL routines/.test(said))
    return `${place} does not speak TLS in the way that tls: ${tls} asks for. Port 587 mostly takes 2, and port 465 takes 3.`;
  // What a server says about the mail itself may quote a link from it.
  if (command === 'DATA') return `${place} did not take the mail (${responseCode ?? code ?? 'no answer'})`;
  if (/^E(?:CONNREFUSED|NOTFOUND|AI_AGAIN|CONNRESET)$/.test(code ?? ''))
    return `${place}: ${describeNetworkError(code)}`;
  return `${place}: ${said}`;
}

/** The address itself is unknown, or takes no mail. Other refusals are about us, such as 5.7.1 for relaying, and can be mended. */
const isRecipientRefused = (error: unknown): boolean => {
  const { command, responseCode = 0 } = error as SmtpError;
  return command === 'RCPT TO' && [550, 551, 553].includes(responseCode) && !/\b5\.7\.\d|relay/i.test(messageOf(error));
};

function senderOf(settings: Settings): Sender<Mail> {
  const { host, port, tls, login, password, ca, timeout } = settings;

  /** A connection for one exchange. It is our own socket, so that the signal ends it. */
  async function transport(signal: AbortSignal): Promise<Transporter> {
    const { createTransport } = await import('nodemailer');
    return createTransport({
      host,
      port,
      secure: tls === 3,
      requireTLS: tls === 2,
      ignoreTLS: tls === 0,
      tls: { ca },
      auth: login === undefined ? undefined : { user: login, pass: password ?? '' },
      disableFileAccess: true,
      disableUrlAccess: true,
      getSocket(_, done) {
        const connection = connect({ host, port, signal });
        const fail = (error: Error): void => done(error);
        connection.once('error', fail).once('connect', () => {
          connection.off('error', fail).on('error', () => undefined);
          done(null, { connection });
        });
      },
    });
  }

  return {
    timeout,
    async send({ to, attachments = [], ...mail }, { signal }) {
      try {
        await (
          await transport(signal)
        ).sendMail({
          ...mail,
          to: { name: '', address: to },
          headers: { 'Auto-Submitted': 'auto-generated' },
          attachments: attachments.map(({ content, contentId: cid, ...rest }) => ({
            ...rest,
            cid,
            content: Buffer.from(content),
          })),
        });
        return 'sent';
      } catch (error) {
        if (isRecipientRefused(error)) return 'refused';
        // eslint-disable-next-line preserve-caught-error -- The original may hold the password, or a link.
        throw new Error(reasonFor(error, settings));
      }
    },
    async check({ signal }) {
      try {
        await (await transport(signal)).verify();
      } catch (error) {
        const problem = reasonFor(error, settings);
        return [{ problem, mend: /\. [A-Z]/.test(problem) ? undefined : 'Check host, port and tls.' }];
      }
      const isExposed = login !== undefined && tls < 2 && !isLoopback(host);
      return isExposed ? [{ problem: 'the password may be sent without TLS', mend: 'Set tls: 2.', warning: true }] : [];
    },
  };
}

export function smtpSetting(directory: string): Setting<Sender<Mail>> {
  const fields = section({
    host: word,
    port: withDefault(integer(1, 65_535), 587),
    tls: withDefault(integer(0, 3), 1),
    login: optional(word),
    password: optional(text),
    ca: tlsFields(directory).ca,
    timeout: withDefault(duration(), 20_000),
  });
  return refine(fields, (settings, reject) => {
    checkTls({ ca: settings.ca }, reject);
    return senderOf(settings);
  });
}

/**
 * Sends e-mail through an SMTP server, with nodemailer.
 *
 * @example
 * ```ts
 * const sender = smtpSender({ host: 'mail.example.org', tls: 2, login: 'kit', password });
 * createKit({ domain: 'example.org', homeserver, state, identity: { mail: { sender, from: 'matrix@example.org' } } });
 * ```
 */
export const smtpSender = (options: SmtpOptions): Sender<Mail> =>
  decodeOptions('smtpSender', smtpSetting('.'), options);
