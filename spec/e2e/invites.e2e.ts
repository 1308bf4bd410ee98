import { mkdtempSync, readFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { certificate } from '../support/certificate.js';
import { blocksOf } from '../support/docs.js';
import { call, rejection, until } from '../support/harness.js';
import { linkIn, signUrlIn } from '../support/identity-site.js';
import { mailServer } from '../support/mail-server.js';
import { runCommand } from '../support/process.js';
import { accessibilityFaults, launchChromium } from './browser.js';
import { ModuleStage, secret } from './module-stage.js';
import { freePort } from './ports.js';
import { matrixClient } from './services.js';

const [kitSample, listenerSample] = blocksOf('docs/invites.md', 'yaml').map((text) => load(text));

describe('invites and bindings, with a real Synapse, nginx and a mail server', () => {
  let stage, site, smtp, backend, browser, alice, idServer;
  const person = (username) => ({
    username,
    password: 'pw',
    displayName: username,
    threepids: [{ medium: 'email', address: `${username}@corp.example` }],
  });

  /** `fetch`, for a client that trusts our certificate. */
  function trustingFetch(url, options = {}) {
    if (!String(url).startsWith('https:')) return fetch(url, options);
    return new Promise((resolve, reject) => {
      const { method, headers, body } = options;
      const ca = readFileSync(site.tls.cert);
      request(url, { method, headers, ca }, async (response) =>
        resolve(new Response(await buffer(response), { status: response.statusCode, headers: response.headers })),
      )
        .on('error', reject)
        .end(body);
    });
  }

  async function user(name, accessToken = undefined) {
    accessToken ??= await site.synapse.register(name);
    const client = matrixClient({
      baseUrl: site.url,
      idBaseUrl: site.publicUrl,
      accessToken,
      userId: `@${name}:example.org`,
      fetchFn: trustingFetch,
      identityServer: { getAccessToken: async () => client.idToken },
    });
    client.idToken = (await client.registerWithIdentityServer(await client.getOpenIdToken())).token;
    return client;
  }
  const room = async (options) => (await alice.createRoom({ name: 'Tea & <cake>', ...options })).room_id;
  const membership = async (roomId, name) =>
    (await alice.getStateEvent(roomId, 'm.room.member', `@${name}:example.org`).catch(() => ({}))).membership;
  const isInvited = (roomId, name) => until(async () => (await membership(roomId, name)) === 'invite', 40_000);

  before(async () => {
    stage = new ModuleStage();
    smtp = await stage.keep(mailServer({ port: await freePort() }));
    backend = await stage.keep(fakeRestBackend({ people: ['kim', 'mia'].map(person) }));
    browser = await launchChromium();
    const tls = { ...(await certificate(mkdtempSync(join(stage.root, 'tls-')))), port: await freePort() };
    const [publicUrl, port] = [`https://127.0.0.1:${tls.port}`, await freePort()];
    const email = kitSample['threepid.medium.email'];
    const settings = {
      rest: { enabled: true, host: backend.url, endpoints: { list: '/users' } },
      homeserver: { url: `http://127.0.0.1:${port}` },
      'index.refresh': '1s',
      'server.publicUrl': publicUrl,
      'threepid.medium.email': {
        ...email,
        'connectors.smtp': { host: '127.0.0.1', port: smtp.port },
        'rateLimit.recipient.burst': 3,
      },
      invite: kitSample.invite,
      'register.policy.threepid.email.domain.whitelist': ['corp.example'],
    };
    const synapseConfig = {
      listeners: [{ ...listenerSample.listeners[0], port }],
      public_baseurl: publicUrl,
      default_identity_server: publicUrl,
      enable_registration: true,
      registrations_require_3pid: ['email'],
      email: { smtp_host: '127.0.0.1', smtp_port: smtp.port, notif_from: 'synapse@example.org' },
    };
    const how = { env: { SSL_CERT_FILE: tls.cert }, tls, synapsePort: port };
    site = { ...(await stage.deploy(settings, { registration_policy: true }, synapseConfig, how)), tls, publicUrl };
    idServer = new URL(publicUrl).host;
    alice = await user('alice', site.alice.getAccessToken());
  });
  after(() => Promise.all([browser?.close(), stage.close()]));

  it('invites an unknown address, whose owner follows the link and joins, once', async () => {
    const [roomId, guest, stranger] = [await room(), await user('guest'), await user('stranger')];
    const warnings = await site.synapse.warningsDuring(async () => {
      await alice.inviteByEmail(roomId, 'guest@partner.example');
      await guest.joinRoom(roomId, { inviteSignUrl: signUrlIn(await smtp.mailTo('guest@partner.example')) });
    });
    expect([await membership(roomId, 'guest'), warnings]).to.deep.equal(['join', []]);
    const mail = await smtp.mailTo('guest@partner.example');
    expect([mail.text.includes('Tea & <cake>'), mail.html.includes('Tea &amp; &lt;cake&gt;')]).to.deep.equal([
      true,
      true,
    ]);
    const page = await browser.newPage({ viewport: { width: 600, height: 480 } });
    await page.setContent(mail.html);
    expect(
      (await accessibilityFaults(page, 'invite-mail')).filter((fault) => !/^(?:region|landmark)/.test(fault)),
    ).to.deep.equal([]);

    await alice.kick(roomId, '@guest:example.org');
    for (const client of [guest, stranger])
      await rejection(client.joinRoom(roomId, { inviteSignUrl: signUrlIn(mail) }));
    expect([await membership(roomId, 'guest'), await membership(roomId, 'stranger')]).to.deep.equal([
      'leave',
      undefined,
    ]);
  });

  it('does not take a signature for a second join', async () => {
    const [roomId, guest] = [await room(), await user('replayer')];
    await alice.inviteByEmail(roomId, 'replayer@partner.example');
    const signUrl = `${signUrlIn(await smtp.mailTo('replayer@partner.example'))}&mxid=@replayer:example.org`;
    const body = { third_party_signed: await (await trustingFetch(signUrl, { method: 'POST' })).json() };
    const join = async () =>
      (await call(`${site.url}/_matrix/client/v3/join/${roomId}`, { token: guest.getAccessToken(), body })).status;
    expect(await join()).to.equal(200);
    await alice.kick(roomId, '@replayer:example.org');
    expect(await join()).to.equal(403);
  });

  it('lets nobody in by the link of an invite that the command has withdrawn beside the running kit', async () => {
    const [roomId, guest, address] = [await room(), await user('unwelcome'), 'unwelcome@partner.example'];
    const invites = (...args) =>
      runCommand(['invites', ...args, '-c', stage.config(site.settings)], { env: { KIT_SECRET: secret } });
    await alice.inviteByEmail(roomId, address);
    const inviteSignUrl = signUrlIn(await smtp.mailTo(address));
    expect((await invites('list')).stdout).to.include(address);

    const { status, stdout, stderr } = await invites('withdraw', address);
    expect([status, stdout.split('.')[0]], stderr).to.deep.equal([0, 'Withdrawn: 1']);
    expect((await invites('list')).stdout).to.not.include(address);
    await rejection(guest.joinRoom(roomId, { inviteSignUrl }));
    expect(await membership(roomId, 'unwelcome')).to.equal(undefined);
  });

  it('invites into every waiting room as soon as a store has the address, and says where to log in', async () => {
    const rooms = [await room(), await room({ room_version: '12' })];
    for (const roomId of [...rooms, rooms[0]]) await alice.inviteByEmail(roomId, 'New.Hire@corp.example');
    await smtp.mailTo('New.Hire@corp.example');
    backend.people.push(person('new.hire'));
    for (const roomId of rooms) await isInvited(roomId, 'new.hire');
    expect(linkIn(await smtp.mailTo('new.hire@corp.example'))).to.equal(kitSample.invite.clientUrl);
  });

  it('invites a known address in other capitals, but leaves a member in the room', async () => {
    const [roomId, kim] = [await room(), await user('kim')];
    await alice.inviteByEmail(roomId, 'KIM@corp.example');
    await isInvited(roomId, 'kim');
    await kim.joinRoom(roomId);
    expect((await rejection(alice.inviteByEmail(roomId, 'Kim@corp.example'))).message).to.include(
      'already in the room',
    );
    expect([
      await membership(roomId, 'kim'),
      smtp.mails.filter(({ recipients }) => /^kim@/i.test(recipients)),
    ]).to.deep.equal(['join', []]);
  });

  it('mails somebody who is invited by ID before their first login, once, and not for an invite that is refused', async () => {
    const intruder = await user('intruder');
    await rejection(intruder.invite(await room({ name: 'Not theirs' }), '@mia:example.org'));
    for (const roomId of [await room(), await room()]) await alice.invite(roomId, '@mia:example.org');
    expect((await smtp.mailTo('mia@corp.example')).text)
      .to.include('Tea & <cake>')
      .and.include('@mia:example.org');
    await alice.inviteByEmail(await room(), 'after.mia@partner.example');
    await smtp.mailTo('after.mia@partner.example');
    expect(smtp.mails.filter(({ recipients }) => recipients.includes('mia@corp.example'))).to.have.length(1);
  });

  it('gives a refusal that can be read, and no mail, where Synapse would give a 500', async () => {
    const [roomId, outsider] = [
      await room({ preset: 'public_chat', power_level_content_override: { invite: 50 } }),
      await user('outsider'),
    ];
    const refusal = async (pending) => {
      const { httpStatus, data } = await rejection(pending);
      return `${httpStatus} ${data.error}`;
    };
    expect(await refusal(outsider.inviteByEmail(roomId, 'victim@partner.example'))).to.equal(
      '403 You are not in this room.',
    );
    await outsider.joinRoom(roomId);
    expect(await refusal(outsider.inviteByEmail(roomId, 'victim@partner.example'))).to.match(/^403 .*permission/);
    expect(await refusal(alice.inviteByThreePid(roomId, 'msisdn', '442079460999'))).to.match(/^403 .*only e-mail/);
    for (let count = 0; count < 3; count++) await alice.inviteByEmail(roomId, 'often@partner.example');
    expect(await refusal(alice.inviteByEmail(roomId, 'often@partner.example'))).to.match(/^403 Too many invites/);
    await smtp.mailTo('often@partner.example');
    expect(smtp.mails.flatMap(({ recipients }) => recipients)).to.not.include('victim@partner.example');
  });

  it('validates in Chromium, binds, redeems, looks up, unbinds, and unbinds again at a deactivation', async () => {
    const [roomId, bob, address] = [await room(), await user('bob'), 'bob@partner.example'];
    await alice.inviteByEmail(roomId, address);
    const { sid } = await bob.requestEmailToken(address, 'secret', 1, undefined, bob.idToken);
    const bind = () =>
      bob.bindThreePid({ sid, client_secret: 'secret', id_server: idServer, id_access_token: bob.idToken });
    const owner = async () => (await alice.lookupThreePid('email', address, alice.idToken)).mxid;

    const page = await browser.newPage({ ignoreHTTPSErrors: true, viewport: { width: 390, height: 520 } });
    const complaints = [];
    page.on('console', (message) => message.text().includes('Content Security') && complaints.push(message.text()));
    await page.goto(linkIn(await smtp.mailTo(address, /Confirm/)));
    expect([await page.textContent('main'), (await rejection(bind())).errcode]).to.match(
      /@bob:example\.org[^]*M_SESSION_NOT_VALIDATED$/,
    );
    expect(await accessibilityFaults(page, 'confirm')).to.deep.equal([]);
    await page.emulateMedia({ colorScheme: 'dark' });
    await page.getByRole('button').click();
    await page.getByRole('heading', { name: 'Your address is confirmed' }).waitFor();
    expect([await accessibilityFaults(page, 'confirmed'), complaints]).to.deep.equal([[], []]);

    await bind();
    expect(await owner()).to.equal('@bob:example.org');
    await isInvited(roomId, 'bob');
    expect([await bob.unbindThreePid('email', address.toUpperCase()), await owner()]).to.deep.equal([
      { id_server_unbind_result: 'success' },
      undefined,
    ]);
    await bind();
    const auth = { type: 'm.login.password', identifier: { type: 'm.id.user', user: 'bob' }, password: 'bob-local' };
    expect([await bob.deactivateAccount(auth), await owner()]).to.deep.equal([
      { id_server_unbind_result: 'success' },
      undefined,
    ]);
  });

  it('lets only invited and listed addresses register', async () => {
    await alice.inviteByEmail(await room(), 'wanted@partner.example');
    // The kit mails in the background, and the next test takes the mail server away.
    await smtp.mailTo('wanted@partner.example');
    const outcomeFor = (email) =>
      matrixClient({ baseUrl: site.url })
        .requestRegisterEmailToken(email, 'secret', 1)
        .then(
          () => 'ok',
          ({ errcode }) => errcode,
        );
    expect(
      await Promise.all(['wanted@partner.example', 'any@corp.example', 'unwanted@partner.example'].map(outcomeFor)),
    ).to.deep.equal(['ok', 'ok', 'M_THREEPID_DENIED']);
  });

  it('loses no invite while the mail server is down and the kit is killed, and logs no link', async () => {
    await smtp.close();
    await alice.inviteByEmail(await room(), 'patient@partner.example');
    await site.kit.says(/mail: .*ECONNREFUSED/);
    await site.kit.stop('SIGKILL');
    expect(site.kit.stderr).to.not.match(new RegExp(`private_key|client_secret|${secret}`));
    smtp = await stage.keep(mailServer({ port: smtp.port }));
    site.kit = await site.startKit();
    // A mail that was in hand at the kill is left alone for half a minute.
    const mailToPatient = until(
      () => smtp.mails.find(({ recipients }) => recipients.includes('patient@partner.example')),
      90_000,
    );
    expect(linkIn(await mailToPatient)).to.include('signurl');
  });

  it('has check try the mail server without sending, and the federation listener', async () => {
    const sent = smtp.mails.length;
    const good = await stage.check(site);
    expect([good.ok, good.findings]).to.satisfy(
      ([ok, findings]) =>
        ['mail sender', 'federation listener', 'invites'].every((link) => ok.includes(link)) &&
        !findings.includes('fault'),
    );
    const email = {
      ...site.settings['threepid.medium.email'],
      'connectors.smtp': { host: '127.0.0.1', port: await freePort() },
    };
    const { port } = new URL(site.synapse.url);
    await site.synapse.restart({
      listeners: [{ ...listenerSample.listeners[0], port: Number(port), resources: [{ names: ['client', 'openid'] }] }],
    });
    const { findings } = await stage.check(site, { settings: { 'threepid.medium.email': email } });
    expect(findings)
      .to.match(/fault mail sender: .*ECONNREFUSED/)
      .and.match(/fault federation listener: .*Add "federation"/);
    expect(smtp.mails).to.have.length(sent);
  });
});
