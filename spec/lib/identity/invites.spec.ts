import { expect } from 'chai';
import { setClock } from '../../release/clock.js';
import { metricsOf, until } from '../../support/harness.js';
import {
  ALICE,
  BOB,
  GUEST,
  identitySite,
  isSignedWith,
  KIM,
  linkIn,
  PUBLIC,
  signUrlIn,
} from '../../support/identity-site.js';

const DAY = 86_400_000;
const matrixError = (status) => [status, { errcode: 'M_UNKNOWN' }];
const signFor = (site, mail, mxid) =>
  site.ask(`${signUrlIn(mail)}&mxid=${encodeURIComponent(mxid)}`, { method: 'POST' });

describe('an invite to an address that nobody has', () => {
  it('is stored, and mailed with a link to the web client', async () => {
    const site = await identitySite();
    const { body } = await site.invite('Guest@partner.example', {
      room_name: 'Tea & cake',
      sender_display_name: 'Alice',
    });
    expect(body.display_name).to.equal('Gue...');
    expect(body.public_keys.map((key) => key.key_validity_url)).to.deep.equal(
      ['isvalid', 'ephemeral/isvalid'].map((path) => `${PUBLIC}/_matrix/identity/v2/pubkey/${path}`),
    );
    const [mail] = await site.mails(1);
    expect(mail).to.deep.include({
      to: 'Guest@partner.example',
      from: { name: 'Example Chat', address: 'matrix@example.org' },
    });
    expect(mail.text).to.include(`Alice (${ALICE}) has invited you to “Tea & cake”`);
    expect(linkIn(mail)).to.match(
      /^https:\/\/chat\.example\.org\/#\/room\/!room%3Aexample\.org\?email=.*room_name=Tea%20%26%20cake/,
    );
    await until(async () => (await site.statuses()).join() === 'waiting');
    expect(await metricsOf(site.kit)).to.include('invites_pending 1');
  });

  it('has keys that are valid in either base64, padded or not, and no others', async () => {
    const site = await identitySite();
    for (const key of (await site.invite()).body.public_keys) {
      const urlSafe = Buffer.from(key.public_key, 'base64').toString('base64url');
      for (const spelling of [key.public_key, `${key.public_key}=`, urlSafe])
        expect(await site.isValid({ ...key, public_key: spelling })).to.equal(true);
      expect(await site.isValid({ ...key, public_key: 'A'.repeat(43) })).to.equal(false);
    }
  });

  it('is signed by its link for one account, without a token, and is valid for one join', async () => {
    const site = await identitySite();
    const {
      token,
      public_keys: [, ephemeral],
    } = (await site.invite()).body;
    const [mail] = await site.mails(1);
    const { body } = await signFor(site, mail, BOB);
    expect(body).to.include({ mxid: BOB, sender: ALICE, token });
    expect(isSignedWith(ephemeral.public_key, body)).to.equal(true);
    expect([(await signFor(site, mail, KIM)).status, (await signFor(site, mail, BOB)).status]).to.deep.equal([
      404, 200,
    ]);
    expect([await site.isValid(ephemeral), await site.isValid(ephemeral)]).to.deep.equal([true, false]);
    expect((await signFor(site, mail, BOB)).status).to.equal(404);
  });

  it('can be used again by the same account if the room shows that its link came to nothing', async () => {
    const site = await identitySite({ adminToken: 't' });
    const [, ephemeral] = (await site.invite()).body.public_keys;
    const [mail] = await site.mails(1);
    const statusFor = async (userId) => (await signFor(site, mail, userId)).status;
    expect([
      await statusFor(BOB),
      await site.isValid(ephemeral),
      await statusFor(BOB),
      await site.statuses(),
    ]).to.deep.equal([200, true, 404, []]);
    setClock(Date.now() + 121_000);
    site.home.members[BOB] = 'leave';
    expect([await statusFor(BOB), await statusFor(KIM)]).to.deep.equal([404, 404]);
    delete site.home.members[BOB];
    expect([await statusFor(BOB), await site.isValid(ephemeral), await site.isValid(ephemeral)]).to.deep.equal([
      200,
      true,
      false,
    ]);
  });

  it('is signed for the account that opened an older link to the same room, and acts once for both', async () => {
    const site = await identitySite();
    const keys = [(await site.invite()).body.public_keys[1], (await site.invite()).body.public_keys[1]];
    const [older, newer] = await site.mails(2);
    const statuses = [
      await signFor(site, older, BOB),
      await signFor(site, newer, KIM),
      await signFor(site, newer, BOB),
    ].map(({ status }) => status);
    expect([statuses, await site.isValid(keys[1]), await site.isValid(keys[0])]).to.deep.equal([
      [200, 404, 200],
      true,
      false,
    ]);
  });

  it('waits while the room cannot be looked into, since its owner may be in it', async () => {
    const site = await identitySite({ adminToken: 't' });
    await site.invite();
    site.home.members[BOB] = 'join';
    site.home.behave('fail', '/state');
    await site.bind();
    await until(() => site.home.calls.some(({ path }) => path.endsWith('/state')));
    site.home.behave('ok');
    await site.noneLeft();
    expect(site.home.told()).to.deep.equal([]);
  });

  it('is mailed ahead of those that keep failing', async () => {
    const tried = [];
    const send = async ({ to }) => (tried.push(to), to === GUEST ? 'sent' : Promise.reject(new Error('try later')));
    const site = await identitySite({ mail: { sender: { send } } });
    for (const at of [1, 2, 3]) {
      await site.invite(`guest${at}@typo.example`);
      await until(() => tried.includes(`guest${at}@typo.example`));
    }
    setClock(Date.now() + 600_000);
    await site.invite();
    const before = tried.length;
    await until(() => tried.includes(GUEST));
    // One may have been on its way.
    expect(tried.indexOf(GUEST)).to.be.at.most(before + 1);
  });

  it('is not signed for somebody who has only read its token in the room', async () => {
    const site = await identitySite();
    const { token, public_keys: keys } = (await site.invite()).body;
    for (const key of ['', 'A'.repeat(43), keys[1].public_key])
      expect((await site.ask('sign-ed25519', { body: { mxid: BOB, token, private_key: key } })).status).to.equal(404);
  });

  it('is not sent to the homeserver once its link has been opened', async () => {
    const site = await identitySite();
    await site.invite();
    await site.invite(GUEST, { room_id: '!other' });
    await signFor(
      site,
      (await site.mails(2)).find(({ text }) => text.includes('!room')),
      BOB,
    );
    await site.bind();
    await until(async () => (await site.statuses()).join() === 'signed');
    expect(site.home.told().map((invite) => invite.room_id)).to.deep.equal(['!other']);
  });

  for (const [how, gainOwner] of Object.entries({
    'a bind': (site) => site.bind(),
    'a listing': (site) => (site.hire('bob', GUEST), site.kit.index.refresh()),
    'an upsert': (site) => (site.hire('bob', GUEST), site.kit.index.upsert('staff', site.staff.people[1])),
    'the rounds of another kit, without a listing': async (site) => {
      site.hire('bob', GUEST);
      await (await site.another({ mail: false })).kit.start();
    },
  })) {
    it(`is redeemed in each room by ${how}, with one call for each`, async () => {
      const site = await identitySite();
      const {
        public_keys: [longTerm],
      } = (await site.invite()).body;
      await site.invite(GUEST.toUpperCase(), { room_id: '!v12-has-no-server' });
      const [mail] = await site.mails(2);
      await gainOwner(site);
      await site.noneLeft();
      const told = site.home.told();
      expect(told.map((invite) => [invite.room_id, invite.mxid, invite.sender])).to.have.deep.members([
        ['!room:example.org', BOB, ALICE],
        ['!v12-has-no-server', BOB, ALICE],
      ]);
      expect(site.home.calls.filter(({ path }) => path.endsWith('onbind')).map(({ method }) => method)).to.deep.equal([
        'POST',
        'POST',
      ]);
      expect(told.every(({ signed }) => isSignedWith(longTerm.public_key, signed))).to.equal(true);
      expect((await signFor(site, mail, KIM)).status).to.equal(404);
    });
  }

  it('acts once when it was sent twice for one room, and two kits see its owner at once', async () => {
    const site = await identitySite();
    const other = await site.another();
    await Promise.all([site.invite(), other.invite()]);
    await site.mails(2);
    site.hire('bob', GUEST);
    await Promise.all([site.kit.index.refresh(), other.kit.index.refresh()]);
    await site.noneLeft();
    expect([site.home.told().length, site.sender.sent.length]).to.deep.equal([1, 2]);
  });

  it('keeps its mail while the mail server is down, and another kit sends it', async () => {
    const site = await identitySite();
    site.sender.behave('fail');
    expect((await site.invite()).status).to.equal(200);
    await until(() => site.kit.log.text('warn').includes('mail:'));
    await site.kit.close();
    site.sender.behave('ok');
    const other = await site.another();
    expect(await other.statuses()).to.deep.equal(['mailing']);
    await other.kit.start();
    expect(await other.mails(1)).to.have.length(1);
  });

  it('stays, without further mails, when the mail server knows no such mailbox', async () => {
    const site = await identitySite();
    site.sender.behave('refuse');
    await site.invite();
    await until(async () => (await site.statuses()).join() === 'waiting');
    expect(site.kit.log.text('warn')).to.include('refused for good');
  });

  it('expires, and can be withdrawn by its token or its address', async () => {
    const site = await identitySite();
    const replies = [
      await site.invite(),
      await site.invite('b@partner.example'),
      await site.invite('c@partner.example'),
    ];
    const validities = () => Promise.all(replies.map(({ body }) => site.isValid(body.public_keys[1])));
    const { withdraw } = site.kit.invites;
    expect([
      await withdraw(replies[0].body.token),
      await withdraw('B@partner.example'),
      await withdraw('x'),
    ]).to.deep.equal([1, 1, 0]);
    expect(await validities()).to.deep.equal([false, false, true]);
    setClock(Date.now() + 7 * DAY);
    expect([await validities(), await site.statuses()]).to.deep.equal([[false, false, false], []]);
  });
});

describe('an invite to an address that has an owner', () => {
  for (const mail of [undefined, false]) {
    it(`reaches them in any case of letters, ${mail === false ? 'with mail off' : 'and causes no mail'}`, async () => {
      const site = await identitySite({ mail });
      const { status, text } = await site.invite('KIM@Corp.example');
      expect([status, text.includes(KIM)]).to.deep.equal([200, false]);
      await site.noneLeft();
      expect([site.home.told().map(({ mxid }) => mxid), site.sender.sent]).to.deep.equal([[KIM], []]);
    });
  }

  it('is the only kind that is taken without mail', async () => {
    expect((await (await identitySite({ mail: false })).invite()).outcome).to.equal('404 M_UNRECOGNIZED');
  });

  it('waits out an outage of the store, and causes no mail then either', async () => {
    const site = await identitySite();
    site.staff.isDown = true;
    expect((await site.invite('kim@corp.example')).status).to.equal(200);
    site.staff.isDown = false;
    await site.noneLeft();
    expect([site.home.told().length, site.sender.sent]).to.deep.equal([1, []]);
  });

  for (const status of [403, 404, 429, 500]) {
    it(`is sent again after a ${status}`, async () => {
      const site = await identitySite();
      site.home.onbind = () => (site.home.told().length === 1 ? matrixError(status) : [200, {}]);
      await site.invite('kim@corp.example');
      await site.noneLeft();
      expect(site.home.told()).to.have.length(2);
    });
  }

  it("is dropped at a 403, once the room's event has had time to be written", async () => {
    const site = await identitySite();
    site.home.onbind = () => matrixError(403);
    await site.invite('kim@corp.example');
    setClock(Date.now() + 60_000);
    await site.noneLeft();
    expect([site.home.told().length, site.kit.log.text('warn')]).to.match(/^1,.*refused it/);
  });

  it('is not claimed while the homeserver is down', async () => {
    const site = await identitySite();
    await site.ask('account', { as: ALICE });
    site.home.behave('drop');
    await site.invite('kim@corp.example');
    await until(() => site.kit.log.text('warn').includes('homeserver'));
    expect([site.home.told(), await site.statuses()]).to.deep.equal([[], ['waiting']]);
    site.home.behave('ok');
    await site.noneLeft();
  });

  it('is recorded before the kit closes', async () => {
    const site = await identitySite();
    site.home.behave({ delay: 200 }, 'onbind');
    await site.invite('kim@corp.example');
    await until(() => site.home.told().length === 1);
    await site.kit.close();
    expect(await (await site.another()).statuses()).to.deep.equal([]);
  });

  it('is not sent for somebody whom the admin API shows in the room', async () => {
    const site = await identitySite({ adminToken: 'admin' });
    site.home.members[KIM] = 'join';
    await site.invite('kim@corp.example');
    await site.noneLeft();
    expect(site.home.told()).to.deep.equal([]);
  });

  describe('whose answer was lost', () => {
    async function lost(options) {
      const site = await identitySite(options);
      site.home.behave('drop', 'onbind');
      const { token } = (await site.invite('kim@corp.example')).body;
      await until(() => site.kit.log.text('warn').includes('it is not known whether'));
      site.home.behave('ok');
      setClock(Date.now() + 3_600_000);
      return { ...site, token };
    }

    it('is sent again only if the operator says so', async () => {
      const site = await lost();
      await site.invite('kim@corp.example', { room_id: '!other' });
      await until(async () => (await site.statuses()).join() === 'unconfirmed');
      expect(site.home.told().map((invite) => invite.room_id)).to.deep.equal(['!room:example.org', '!other']);
      expect(await site.kit.invites.retry(site.token)).to.equal(true);
      await site.kit.index.refresh();
      await site.noneLeft();
      expect(site.home.told()).to.have.length(3);
    });

    for (const [membership, calls] of [
      [undefined, 2],
      ['invite', 1],
    ]) {
      it(`is settled by the admin API, which shows ${membership ?? 'nobody'}`, async () => {
        const site = await lost({ adminToken: 'admin' });
        if (membership) site.home.members[KIM] = membership;
        await site.kit.index.refresh();
        await until(async () => (await site.statuses()).join() !== 'unconfirmed');
        setClock(Date.now() + 2 * 3_600_000);
        await site.noneLeft();
        expect(site.home.told()).to.have.length(calls);
      });
    }
  });
});

describe('abuse of invites', () => {
  it('is refused without a token, for another sender, on version 1, and for anything but one e-mail address', async () => {
    const site = await identitySite({ identity: { v1: true } });
    const body = { medium: 'email', address: GUEST, room_id: '!r', sender: ALICE };
    const outcomes = [
      await site.ask('store-invite', { body }),
      await site.ask('store-invite', { as: BOB, body }),
      await site.ask('/_matrix/identity/api/v1/store-invite', { body }),
      await site.invite('442079460000', { medium: 'msisdn' }),
      await site.invite(GUEST, { room_id: 'room\r\n' }),
    ];
    expect(outcomes.map(({ outcome }) => outcome)).to.deep.equal([
      '401 M_UNAUTHORIZED',
      '403 M_UNAUTHORIZED',
      '404 M_UNRECOGNIZED',
      '400 M_UNRECOGNIZED',
      '400 M_INVALID_PARAM',
    ]);
    for (const address of [
      'a@x.example, b@y.example',
      'a@x.example <b@y.example>',
      '"a b"@x.example',
      'a@x.example\r\nBcc: b@y',
      'a(b)@x',
      '=?utf-8?q?b?=@x',
      'a',
    ])
      expect([(await site.invite(address)).outcome, (await site.request(address)).outcome], address).to.deep.equal(
        Array(2).fill('400 M_INVALID_EMAIL'),
      );
    expect([await site.statuses(), site.sender.sent]).to.deep.equal([[], []]);
  });

  it('cannot put markup, headers, placeholders or another host into a mail', async () => {
    const site = await identitySite();
    const name = `<a href="https://evil.example">\r\nBcc: x@y \u202e=?utf-8?q?x?= %INVITE_LINK% ${'long '.repeat(99)}`;
    await site.invite(GUEST, {
      room_name: name,
      sender_display_name: name,
      'org.matrix.web_client_location': 'https://evil.example',
    });
    const [{ subject, text, html }] = await site.mails(1);
    expect(subject)
      .to.have.length.below(150)
      .and.not.match(/[\r\n\u202e]|=\?/);
    expect(html.match(/<a [^>]*/g))
      .to.have.length(1)
      .and.match(/^<a href="https:\/\/chat\.example\.org\//);
    expect([text.match(/%INVITE_LINK%/g).length, text.includes(ALICE)]).to.deep.equal([2, true]);
  });

  const once = { perSecond: 0.001, burst: 2 };
  for (const [limit, options, next] of [
    ['sender', { mail: { rateLimit: { sender: once } } }, (at) => [`g${at}@x.example`]],
    [
      'recipient',
      { mail: { rateLimit: { recipient: once } } },
      (at) => [`g+${at}@x.example`, { as: `@u${at}:example.org` }],
    ],
    [
      'overall',
      { mail: { rateLimit: { overall: once } } },
      (at) => [`g${at}@x.example`, { as: `@u${at}:example.org` }],
    ],
    [
      'pending',
      { identity: { invites: { maxPending: 2 } } },
      (at) => [`g${at}@x.example`, { as: `@u${at}:example.org` }],
    ],
  ]) {
    it(`meets the ${limit} limit, of which the module is told beforehand`, async () => {
      const site = await identitySite(options);
      const check = async (address, { as = ALICE } = {}) =>
        (await site.internal('invites/check', { medium: 'email', address, sender: as })).body.refusal;
      const seen = [];
      for (const at of [0, 1, 2]) seen.push([await check(...next(at)), (await site.invite(...next(at))).status]);
      expect(seen).to.deep.equal([
        [undefined, 200],
        [undefined, 200],
        ['Too many invites have been sent. Try again later.', 429],
      ]);
    });
  }

  it('is open only to those with a role, if any is asked for', async () => {
    const site = await identitySite({ identity: { invites: { senderRoles: ['hr'] } } });
    site.staff.people[0].roles = ['hr'];
    expect([(await site.invite()).status, (await site.invite(GUEST, { as: KIM })).status]).to.deep.equal([403, 200]);
  });

  it('leaves no link and no address in the log, even if the sender quotes them', async () => {
    const mails = [];
    const send = async (mail) => Promise.reject(new Error(`no: ${mail.to} ${linkIn(mails[mails.push(mail) - 1])}`));
    const site = await identitySite({ mail: { sender: { send } } });
    await site.invite();
    await until(() => site.kit.log.text('warn').includes('mail: no'));
    await site.request();
    for (const secret of [
      GUEST,
      new URL(signUrlIn(mails[0])).searchParams.get('private_key'),
      new URL(linkIn(mails[1])).searchParams.get('token'),
      's3cret',
    ])
      expect(site.kit.log.text()).to.not.include(secret);
  });
});

describe('what the Synapse module asks', () => {
  const notice = { user_id: KIM, sender: ALICE, room_id: '!r', room_name: 'Tea' };

  it('needs the secret', async () => {
    const site = await identitySite();
    for (const path of ['invites/check', 'invites/notice', 'invites/settings', 'registration/check'])
      expect((await site.ask(`/_matrix-internal/identity/v1/${path}`, { body: {} })).status).to.equal(403);
  });

  it('refuses nothing without mail, unless the inviter uses this identity server', async () => {
    const site = await identitySite({ mail: false });
    const check = async (address) =>
      (await site.internal('invites/check', { medium: 'email', address, sender: ALICE })).body;
    expect(await check(GUEST)).to.deep.equal({});
    await site.ask('hash_details', { as: ALICE });
    expect([(await check(GUEST)).refusal, await check('Kim@corp.example')])
      .to.match(/^Nobody is known/)
      .and.deep.include({ owner: KIM });
  });

  it('mails somebody without an account once, whichever kit is told how often', async () => {
    const site = await identitySite({ identity: { invites: { notify: true } } });
    const other = await site.another();
    await Promise.all(
      [site, other, site].map((each, at) => each.internal('invites/notice', { ...notice, room_id: `!r${at}` })),
    );
    await site.internal('invites/notice', { ...notice, user_id: BOB });
    await site.mails(1);
    await site.internal('invites/notice', notice);
    await site.invite();
    const [mail, ...others] = await until(() => site.sender.sent.some(({ to }) => to === GUEST) && site.sender.sent);
    expect([mail.to, linkIn(mail), others.length]).to.deep.equal(['kim@corp.example', 'https://chat.example.org', 1]);
  });

  it('sends no such mail unless invite.notify is on', async () => {
    const site = await identitySite();
    expect((await site.internal('invites/settings', {})).body).to.deep.equal({ notify: false });
    await site.internal('invites/notice', notice);
    await site.invite();
    expect((await site.mails(1)).map(({ to }) => to)).to.deep.equal([GUEST]);
  });

  it("applies ma1sd's registration policy", async () => {
    const email = {
      domain: {
        whitelist: ['*corp.example', '.uni.example', 'one.example'],
        blacklist: ['bad.corp.example', 'partner.example'],
      },
      pattern: { whitelist: ['vip-.*'] },
    };
    const site = await identitySite({ identity: { registration: { threepid: { email } } } });
    await site.invite();
    const allowed = [
      'a@corp.example',
      'a@X.Corp.example',
      'a@x.uni.example',
      'a@one.example',
      'vip-a@else.example',
      GUEST,
    ];
    const refused = [
      'a@evilcorp.example',
      'a@uni.example',
      'a@x.one.example',
      'vip-a@bad.corp.example',
      'a@partner.example',
      'no address',
    ];
    for (const address of [...allowed, ...refused])
      expect((await site.internal('registration/check', { medium: 'email', address })).body.allowed, address).to.equal(
        allowed.includes(address),
      );
  });
});
