import { once } from 'node:events';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { until } from './harness.js';

/** A real SMTP server on loopback. It knows no mailbox named `nobody`, and without `options` has neither TLS nor a login. */
export async function mailServer({ port = 0, ...options } = {}) {
  const mails = [];
  const server = new SMTPServer({
    disabledCommands: options.cert ? [] : ['STARTTLS'],
    authOptional: !options.onAuth,
    disableReverseLookup: true,
    closeTimeout: 1,
    onRcptTo: ({ address }, _, done) =>
      done(
        address.startsWith('nobody@') ? Object.assign(new Error('5.1.1 unknown'), { responseCode: 550 }) : undefined,
      ),
    onData(stream, { envelope, secure }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      simpleParser(stream, { skipImageLinks: true }).then(
        (mail) => (mails.push({ ...mail, recipients, secure }), done()),
        done,
      );
    },
    ...options,
  }).on('error', () => undefined);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    port: server.server.address().port,
    mails,
    mailTo: (address, subject = /./) =>
      until(() => mails.findLast((mail) => mail.recipients.includes(address) && subject.test(mail.subject)), 40_000),
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}
