import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { loadConfig } from '../../../adapters/config/index.js';
import { smtpSender, twilioSender } from '../../../adapters/messages/index.js';
import { fakeServer } from '../../../adapters/testing/fake-server.js';
import { certificate } from '../../support/certificate.js';
import { callCommand } from '../../support/command.js';
import { configFile, folder, kitWith, rejection, setEnv, using } from '../../support/harness.js';
import { ALICE, federatingHomeserver, GUEST, identityClient, linkIn } from '../../support/identity-site.js';
import { mailServer } from '../../support/mail-server.js';
import { context } from '../../support/stores.js';

const MAIL = {
  from: { name: 'Café, "Chat"', address: 'matrix@example.org' },
  to: GUEST,
  subject: 'Grüße',
  text: 'a',
  html: '<p>a',
};
const host = '127.0.0.1';

describe('the SMTP sender', () => {
  it('sends text and HTML to one recipient, and tells an unknown mailbox from an outage', async () => {
    const server = await using(mailServer());
    const sender = smtpSender({ host, port: server.port });
    expect([
      await sender.send(MAIL, context()),
      await sender.send({ ...MAIL, to: 'nobody@x.example' }, context()),
    ]).to.deep.equal(['sent', 'refused']);
    expect(server.mails[0]).to.deep.include({ subject: 'Grüße', recipients: [GUEST], html: '<p>a' });
    expect(server.mails[0].from.value).to.deep.equal([MAIL.from]);
    await server.close();
    expect((await rejection(sender.send(MAIL, context()))).message).to.include('ECONNREFUSED');
  });

  it('logs in over TLS, and names what is wrong without sending and without the password', async () => {
    const files = await certificate(folder());
    const onAuth = ({ password }, _, done) =>
      done(password === 'right' ? null : new Error(`${password} is wrong`), { user: 'kit' });
    const tls = { cert: readFileSync(files.cert), key: readFileSync(files.key), onAuth };
    const [starttls, secure, plain] = await Promise.all(
      [tls, { ...tls, secure: true }, {}].map((options) => using(mailServer(options))),
    );
    const senderFor = ({ port }, more) =>
      smtpSender({ host, port, tls: 2, ca: files.cert, login: 'kit', password: 'right', ...more });
    const problemOf = async (...given) => (await senderFor(...given).check(context()))[0]?.problem ?? 'none';
    const problems = await Promise.all([
      problemOf(starttls),
      problemOf(starttls, { password: 'hunter22' }),
      problemOf(starttls, { ca: undefined }),
      problemOf(starttls, { tls: 3 }),
      problemOf(plain),
    ]);
    expect(problems.join('\n'))
      .to.match(/^none\n.*refused the login.*\n.*set ca.*\n.*tls: 3 asks.*\n.*tls: 2 asks/)
      .and.not.include('hunter22');
    expect(starttls.mails).to.deep.equal([]);
    await Promise.all(
      [senderFor(starttls, { tls: 1 }), senderFor(secure, { tls: 3 })].map((sender) => sender.send(MAIL, context())),
    );
    expect([starttls.mails[0].secure, secure.mails[0].secure]).to.deep.equal([true, true]);
  });

  it('lets go of a server that hangs', async () => {
    const { port } = await using(mailServer({ onConnect: () => undefined }));
    expect(await rejection(smtpSender({ host, port }).send(MAIL, context(AbortSignal.timeout(100))))).to.be.an('error');
  });
});

describe('the Twilio sender, on a fake', () => {
  it('posts a form with its account, and tells a bad number from an outage', async () => {
    const answers = [
      [201, {}],
      [400, { code: 21211 }],
      [401, { code: 20003, message: 'tok3n' }],
      [401, {}],
    ];
    const { url, calls } = await using(fakeServer(() => answers.shift()));
    const sender = twilioSender({ accountSid: 'AC1', authToken: 'tok3n', number: '+15550100', url });
    const send = () => sender.send({ to: '+442079460018', text: 'a & b' }, context());
    expect([await send(), await send()]).to.deep.equal(['sent', 'refused']);
    expect(calls[0]).to.include({
      path: '/2010-04-01/Accounts/AC1/Messages.json',
      body: 'To=%2B442079460018&From=%2B15550100&Body=a+%26+b',
    });
    expect(calls[0].headers.authorization).to.equal(`Basic ${btoa('AC1:tok3n')}`);
    expect((await rejection(send())).message)
      .to.include('error 20003')
      .and.not.include('tok3n');
    expect([(await sender.check(context()))[0].problem, calls.at(-1).method]).to.deep.equal([
      'Twilio answered 401',
      'GET',
    ]);
  });
});

describe("ma1sd's sections for messages", () => {
  const mail = (port, more) => ({
    'threepid.medium.email': { identity: { from: 'matrix@example.org' }, 'connectors.smtp': { host, port }, ...more },
  });
  const TEMPLATE = `Subject: %SENDER_NAME_OR_ID% asks you to %DOMAIN_PRETTY%
MIME-Version: 1.0
Content-Type: multipart/alternative; boundary="outer"

--outer
Content-Type: text/plain; charset=UTF-8

Grüße! Join %ROOM_NAME_OR_ID% at %REGISTER_URL%?email=%INVITE_ADDRESS_URL_ENCODED%
--outer
Content-Type: multipart/related; boundary="inner"

--inner
Content-Type: text/html; charset=UTF-8
Content-Transfer-Encoding: quoted-printable

<p style=3D"width:100%">%ROOM_NAME%</p><img src=3D"cid:logo">
--inner
Content-Type: image/png
Content-ID: <logo>
Content-Transfer-Encoding: base64

AAEC
--inner--
--outer--
`;

  it('fill its template files and pages', async () => {
    const [server, home] = [await using(mailServer()), await using(federatingHomeserver())];
    const template = {
      invite: 'invite.eml',
      'session.validation': 'classpath:/x.eml',
      'placeholder.REGISTER_URL': 'https://join.example.org',
    };
    const config = {
      'homeserver.url': home.url,
      ...mail(server.port, { 'generators.template': template }),
      'view.session.onTokenSubmit.success': 'ok.html',
    };
    const options = await loadConfig(configFile(config, { 'invite.eml': TEMPLATE, 'ok.html': '<p>Thanks' }));
    const client = identityClient(kitWith(options).fetch);
    await client.invite(GUEST, { room_name: '<b>\r\n--outer--' });
    const { subject, text, html, attachments } = await server.mailTo(GUEST);
    expect([options.warnings, subject]).to.deep.equal([[], `${ALICE} asks you to Example.org`]);
    expect(text.trim()).to.equal('Grüße! Join <b> --outer-- at https://join.example.org?email=guest%40partner.example');
    expect(html).to.include('<p style="width:100%">&lt;b&gt; --outer--</p>');
    expect(attachments.map(({ cid, content }) => [cid, [...content]])).to.deep.equal([['logo', [0, 1, 2]]]);

    await client.request();
    expect((await client.ask(linkIn(server.mails[1]), { form: { confirm: '1' } })).text).to.equal('<p>Thanks');
  });

  it('give their keys to the kit', async () => {
    setEnv({ TWILIO_TOKEN: 't' });
    const { identity, warnings } = await loadConfig(
      configFile({
        ...mail(25),
        'threepid.medium.msisdn.connectors.twilio': {
          account_sid: 'AC1',
          auth_token: '${TWILIO_TOKEN}',
          number: '+15550100',
        },
        invite: {
          'expiration.after': 60,
          resolution: { timer: 2, period: 'seconds' },
          'policy.ifSender.hasRole': ['hr'],
        },
        'session.policy': { 'unbind.notifications': false, 'validation.forLocal.enabled': true },
        'register.policy.allowed': true,
      }),
    );
    expect(identity.invites).to.deep.include({ lifetime: 3_600_000, interval: 2000, senderRoles: ['hr'] });
    expect([
      identity.validation.unbindNotice,
      identity.registration.allowed,
      !!identity.mail,
      !!identity.sms,
    ]).to.deep.equal([false, true, true, true]);
    expect(warnings)
      .to.have.length(1)
      .and.match(/unknown key "session.policy.validation.forLocal"/);
  });

  it('keep a feature on beside an unknown key, and only warn of that', async () => {
    const { identity, warnings } = await loadConfig(configFile(mail(25, { 'connectors.smtp.pool': true })));
    expect(warnings)
      .to.have.length(1)
      .and.match(/unknown key/)
      .and.not.match(/cannot be used/);
    expect(identity.mail).to.not.equal(undefined);
  });

  for (const [what, config, warning, isOff] of [
    ['a port that is none', mail('x'), /no mail is sent: .*smtp.port/, ({ mail }) => !mail],
    ['no sender', mail(25, { identity: {} }), /identity.from" is missing/, ({ mail }) => !mail],
    ['an unset variable', mail(25, { 'connectors.smtp.password': '${NOT_SET}' }), /NOT_SET/, ({ mail }) => !mail],
    ['a missing template', mail(25, { 'generators.template.invite': 'none.eml' }), /ENOENT/, ({ mail }) => !mail],
    [
      'a template that is no mail',
      mail(25, { 'generators.template.invite': 'kit.yaml' }),
      /whole MIME message/,
      ({ mail }) => !mail,
    ],
    ['a list for a section', { threepid: [1] }, /"threepid" cannot be used/, ({ mail }) => !mail],
    ['half of Twilio', { 'threepid.medium.msisdn.connectors.twilio.number': '1' }, /account_sid/, ({ sms }) => !sms],
    [
      'a bad invite section',
      { ...mail(25), 'invite.expiration.after': 'soon' },
      /only addresses that have an owner/,
      ({ invites }) => !invites.enabled,
    ],
    [
      'a bad session section',
      { ...mail(25), session: 7 },
      /no address can be validated/,
      ({ validation }) => !validation.enabled,
    ],
    [
      'a bad pattern',
      { 'register.policy': { allowed: true, 'threepid.email.pattern.blacklist': '(' } },
      /"register" cannot/,
      ({ registration }) => !registration,
    ],
  ]) {
    it(`load with ${what}, warn, and leave that feature off`, async () => {
      const options = await loadConfig(configFile(config));
      expect(options.warnings).to.have.length(1).and.match(warning);
      expect(isOff(options.identity)).to.equal(true);
      await kitWith(options).start();
    });
  }

  it('have their invites listed and withdrawn by the command', async () => {
    const [server, home] = [await using(mailServer()), await using(federatingHomeserver())];
    const file = configFile({ 'homeserver.url': home.url, ...mail(server.port) });
    const { token } = (await identityClient(kitWith(await loadConfig(file)).fetch).invite()).body;
    const run = (...args) => callCommand(['-c', file, 'invites', ...args]);
    expect((await run('list')).stdout)
      .to.include(GUEST)
      .and.include(token);
    expect(JSON.parse((await run('list', '--json')).stdout).invites[0]).to.include({ token, sender: ALICE });
    expect([
      (await run('retry', token)).status,
      (await run('withdraw', GUEST)).status,
      (await run('withdraw', token)).status,
    ]).to.deep.equal([2, 0, 2]);
    expect((await run()).stdout).to.equal('No invite is waiting.\n');
  });
});
