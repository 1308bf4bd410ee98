import { expect } from 'chai';
import fc from 'fast-check';
import { recordingSender } from '../../../adapters/testing/index.js';
import { parseXMatrix } from '../../../lib/identity/bindings/server-signature.js';
import { fill } from '../../../lib/identity/messages/placeholders.js';
import { canonicalJson } from '../../../lib/identity/signing.js';
import { setClock } from '../../release/clock.js';
import { SEEDED } from '../../support/harness.js';
import { ALICE, BOB, GUEST, identitySite, isSignedWith, KIM, linkIn } from '../../support/identity-site.js';
import { collect, email } from '../../support/stores.js';

const HOUR = 3_600_000;
const ticketIn = (mail) => Object.fromEntries(new URL(linkIn(mail)).searchParams);
const stateOf = (site, { sid, client_secret: secret }, as = BOB) =>
  site.ask(`3pid/getValidated3pid?sid=${sid}&client_secret=${secret}`, { as });
const submit = (site, body, medium = 'email') => site.ask(`validate/${medium}/submitToken`, { as: BOB, body });

describe('validating an address', () => {
  it('takes a button on the page behind the link, which names the account', async () => {
    const site = await identitySite();
    await site.request('Guest@partner.example');
    const [mail] = site.sender.sent;
    const page = await site.ask(linkIn(mail));
    expect([mail.text, page.text].every((text) => text.includes(BOB))).to.equal(true);
    expect(page.headers.get('referrer-policy')).to.equal('no-referrer');
    expect(page.headers.get('content-security-policy')).to.include("frame-ancestors 'none'");
    expect((await stateOf(site, ticketIn(mail))).outcome).to.equal('400 M_SESSION_NOT_VALIDATED');
    expect((await site.ask(linkIn(mail), { form: { confirm: '1' } })).text).to.include('is confirmed');
    expect((await stateOf(site, ticketIn(mail))).body)
      .to.include(email(GUEST))
      .and.have.property('validated_at');
  });

  it('sends a message only for a higher send_attempt, and takes the earlier code too', async () => {
    const site = await identitySite();
    const replies = await Promise.all([1, 1].map((attempt) => site.request(GUEST, { send_attempt: attempt })));
    for (const attempt of [0, '2', 2]) replies.push(await site.request(GUEST, { send_attempt: attempt }));
    expect([new Set(replies.map(({ body }) => body.sid)).size, site.sender.sent.length]).to.deep.equal([1, 2]);
    expect(
      (await site.ask('validate/email/submitToken', { as: BOB, form: ticketIn(site.sender.sent[0]) })).body,
    ).to.deep.equal({ success: true });
  });

  it('can be asked for again after the mail could not be sent', async () => {
    const site = await identitySite();
    site.sender.behave('fail');
    expect((await site.request()).outcome).to.equal('400 M_EMAIL_SEND_ERROR');
    site.sender.behave('ok');
    expect([(await site.request()).status, site.sender.sent.length]).to.deep.equal([200, 1]);
  });

  it('mails the address that would be bound, where folding changes more than the case', async () => {
    const site = await identitySite();
    await site.request('\u212aim@straße.example');
    expect(site.sender.sent[0].to).to.equal('kim@strasse.example');
  });

  it('allows five wrong codes, however many come at once', async () => {
    const site = await identitySite();
    await site.request();
    const ticket = ticketIn(site.sender.sent[0]);
    const guesses = await Promise.all(
      Array.from({ length: 9 }, (_, at) => submit(site, { ...ticket, token: `${at}` })),
    );
    expect(guesses.filter(({ outcome }) => outcome === '400 M_TOKEN_INCORRECT')).to.have.length(5);
    expect([(await submit(site, ticket)).outcome, (await site.ask(linkIn(site.sender.sent[0]))).status]).to.deep.equal([
      '400 M_SESSION_EXPIRED',
      400,
    ]);
  });

  it('lasts a day, and another from its success', async () => {
    const site = await identitySite();
    await site.request();
    await site.request('late@partner.example');
    const [ticket, late] = site.sender.sent.map(ticketIn);
    const start = Date.now();
    setClock(start + 23 * HOUR);
    await submit(site, ticket);
    setClock(start + 46 * HOUR);
    expect([(await stateOf(site, ticket)).outcome, (await submit(site, late)).outcome]).to.deep.equal([
      '200',
      '400 M_SESSION_EXPIRED',
    ]);
    setClock(start + 48 * HOUR);
    expect((await stateOf(site, ticket)).outcome).to.equal('400 M_SESSION_EXPIRED');
  });

  it('is of no use to another account, with another secret or without a token', async () => {
    const site = await identitySite();
    const ticket = await site.validate();
    const outcomes = [
      await stateOf(site, ticket, ALICE),
      await stateOf(site, { ...ticket, client_secret: 'other' }),
      await stateOf(site, { ...ticket, sid: '../x' }),
      await site.ask('3pid/bind', { as: ALICE, body: { ...ticket, mxid: ALICE } }),
      await site.ask('3pid/bind', { as: BOB, body: { ...ticket, mxid: ALICE } }),
      await site.ask('3pid/bind', { body: { ...ticket, mxid: BOB } }),
      await site.ask('validate/email/submitToken', { body: ticketIn(site.sender.sent[0]) }),
      await site.request(GUEST, { client_secret: 'a b' }),
      await site.request(GUEST, { send_attempt: undefined }),
    ];
    expect(outcomes.map(({ outcome }) => outcome)).to.deep.equal([
      ...Array(4).fill('404 M_NO_VALID_SESSION'),
      '403 M_UNAUTHORIZED',
      '401 M_UNAUTHORIZED',
      '401 M_UNAUTHORIZED',
      '400 M_INVALID_PARAM',
      '400 M_MISSING_PARAMS',
    ]);
  });

  it('keeps neither the code nor the secret in the state', async () => {
    const site = await identitySite();
    await site.request();
    const stored = JSON.stringify(await collect(site.state.listByPrefix('')));
    expect(stored).to.include(GUEST).and.not.include('s3cret').and.not.include(ticketIn(site.sender.sent[0]).token);
  });

  it('sends the browser on only to a listed site, which the link cannot change', async () => {
    const site = await identitySite();
    const links = [
      'https://chat.example.org/#/x',
      'https://evil.example',
      'https://chat.example.org.evil.example',
      'http://chat.example.org',
      'javascript:1',
    ];
    const locations = [];
    for (const [at, link] of links.entries()) {
      await site.request(`g${at}@partner.example`, { next_link: link });
      const page = await site.ask(`${linkIn(site.sender.sent[at])}&next_link=https://evil.example`, {
        form: { confirm: '1' },
      });
      locations.push(page.headers.get('location'));
    }
    expect(locations).to.deep.equal([links[0], null, null, null, null]);
  });

  it('goes by text message for a number, to the listed countries only, and not without end', async () => {
    const sender = recordingSender();
    const site = await identitySite({ mail: false, identity: { sms: { sender, countries: ['GB'] } } });
    const request = (number, attempt = 1) =>
      site.ask('validate/msisdn/requestToken', {
        as: BOB,
        body: { country: 'GB', phone_number: number, client_secret: 's', send_attempt: attempt },
      });
    const { sid } = (await request('020 7946 0018')).body;
    const [{ to, text }] = sender.sent;
    expect([to, text.includes(BOB)]).to.deep.equal(['+442079460018', true]);
    await submit(site, { sid, client_secret: 's', token: /\b\d{6}\b/.exec(text)[0] }, 'msisdn');
    await site.ask('3pid/bind', { as: BOB, body: { sid, client_secret: 's', mxid: BOB } });
    await site.kit.index.refresh();
    expect(await site.hashed('442079460018', 'msisdn')).to.equal(BOB);

    expect([
      (await request('+1 202 555 0199')).outcome,
      (await request('12')).outcome,
      (await site.request()).status,
    ]).to.deep.equal(['400 M_DESTINATION_REJECTED', '400 M_INVALID_ADDRESS', 404]);
    const statuses = [];
    for (const attempt of [2, 3, 4, 5, 6]) statuses.push((await request('020 7946 0018', attempt)).status);
    expect(statuses).to.deep.equal([200, 200, 200, 200, 429]);
  });
});

describe('a binding', () => {
  const ownerOf = async ({ kit }, address) => (await kit.identity.lookup([email(address)]))[0]?.userId;

  it('is signed, and found at once by plain and by hashed lookup, on any kit', async () => {
    const site = await identitySite();
    const other = await site.another();
    await Promise.all([site, other].map(({ kit }) => kit.index.refresh()));
    expect(await other.hashed(GUEST)).to.equal(undefined);
    const { body } = await site.bind('Guest@partner.example');
    expect(body).to.include({ ...email(GUEST), mxid: BOB });
    expect(isSignedWith((await site.ask('pubkey/ed25519:0')).body.public_key, body)).to.equal(true);
    expect([
      await site.hashed(GUEST),
      await other.hashed(GUEST),
      await ownerOf(other, 'GUEST@partner.example'),
    ]).to.deep.equal([BOB, BOB, BOB]);
    await other.bind(GUEST, ALICE);
    expect(await site.hashed(GUEST)).to.equal(ALICE);
  });

  it('logs nobody in, and is not in search', async () => {
    const site = await identitySite();
    await site.bind(GUEST, KIM);
    await site.kit.index.refresh();
    expect((await site.kit.auth.authenticate({ threepid: email(GUEST), password: 'any' }))?.userId).to.not.equal(KIM);
    expect((await site.kit.directory.search({ term: GUEST })).results).to.deep.equal([]);
  });

  it("gives way to a store's word, even to that of one which cannot list, or which gives it to two people", async () => {
    const live = { name: 'live', identity: { lookup: async () => [{ id: 'kim', threepid: email(GUEST) }] } };
    const site = await identitySite();
    site.hire('a', 'shared@corp.example');
    site.hire('b', 'shared@corp.example');
    for (const address of ['kim@corp.example', 'shared@corp.example', GUEST]) await site.bind(address);
    await site.kit.index.refresh();
    for (const find of [site.hashed, (address) => ownerOf(site, address)])
      expect([await find('kim@corp.example'), await find('shared@corp.example')]).to.deep.equal([KIM, undefined]);
    expect(await (await site.another({ stores: [live] })).hashed(GUEST)).to.equal(KIM);
  });

  describe('is removed', () => {
    const content = { mxid: BOB, threepid: email('Guest@partner.example') };
    const signedUnbind = (site, body, how, signedBody = body) =>
      site.ask('3pid/unbind', { body, headers: { authorization: site.home.authorization(signedBody, how) } });

    it("by its homeserver's signature, and the address is told", async () => {
      const site = await identitySite();
      await site.bind();
      expect([(await signedUnbind(site, content)).status, await ownerOf(site, GUEST)]).to.deep.equal([200, undefined]);
      expect((await site.mails(2))[1].subject).to.include('no longer shared');
      expect([(await signedUnbind(site, content)).status, site.sender.sent.length]).to.deep.equal([200, 2]);
    });

    it('any number of times, but with no more notices than the limit allows', async () => {
      const site = await identitySite({ mail: { rateLimit: { recipient: { burst: 2, perSecond: 0.001 } } } });
      const ticket = await site.validate();
      for (let round = 0; round < 5; round++) {
        await site.ask('3pid/bind', { as: BOB, body: { ...ticket, mxid: BOB } });
        expect((await signedUnbind(site, content)).status).to.equal(200);
      }
      expect(await site.mails(3)).to.have.length(3);
    });

    it('by a validation of that address', async () => {
      const site = await identitySite();
      await site.bind();
      const unbind = async (address) =>
        (await site.ask('3pid/unbind', { as: ALICE, body: { ...content, ...(await site.validate(address, ALICE)) } }))
          .status;
      expect([await unbind('other@partner.example'), await ownerOf(site, GUEST)]).to.deep.equal([403, BOB]);
      expect([await unbind(GUEST), await ownerOf(site, GUEST)]).to.deep.equal([200, undefined]);
    });

    it('by nothing else, and no other host is asked', async () => {
      const site = await identitySite();
      await site.bind();
      const evil = { ...content, mxid: '@bob:evil.invalid' };
      const replies = [
        await site.ask('3pid/unbind', { body: content }),
        await site.ask('3pid/unbind', { as: BOB, body: content }),
        await signedUnbind(site, content, {}, { ...content, threepid: email('other@partner.example') }),
        await signedUnbind(site, content, { destination: 'other.example' }),
        await signedUnbind(site, content, { origin: 'evil.invalid' }),
        await signedUnbind(site, evil, { origin: 'evil.invalid' }),
      ];
      expect(replies.map(({ status }) => status)).to.deep.equal(Array(6).fill(403));
      expect([
        (await signedUnbind(site, { ...content, mxid: ALICE })).status,
        await ownerOf(site, GUEST),
      ]).to.deep.equal([200, BOB]);
    });

    it('or else kept with an answer that lets a deactivation go on', async () => {
      const site = await identitySite();
      site.home.servesKeys = false;
      await site.bind();
      expect([(await signedUnbind(site, content)).status, await ownerOf(site, GUEST)]).to.deep.equal([404, BOB]);
      expect(site.kit.log.text('warn')).to.include('"federation"');
    });
  });
});

describe('the formats of the identity service', () => {
  it('sorts canonical JSON by code point, at any depth', () => {
    expect(canonicalJson({ '😀': [{ b: '\u001f', a: null }], '\uffff': 1, 9: 1, 10: 1 })).to.equal(
      '{"10":1,"9":1,"\uffff":1,"😀":[{"a":null,"b":"\\u001f"}]}',
    );
    fc.assert(
      fc.property(
        fc.jsonValue(),
        (value) => void expect(JSON.parse(canonicalJson(value))).to.deep.equal(JSON.parse(JSON.stringify(value))),
      ),
      SEEDED,
    );
  });

  it('reads any quoted values out of an X-Matrix header', () => {
    const quoted = (text) => `"${text.replace(/["\\]/g, '\\$&')}"`;
    const text = fc.string({ unit: fc.constantFrom(...'a,="\\ :') });
    fc.assert(
      fc.property(text, text, (key, sig) => {
        const header = `X-Matrix origin=a.example:8448, Key=${quoted(key)},sig=${quoted(sig)}`;
        expect(Object.fromEntries(parseXMatrix(header))).to.deep.equal({ origin: 'a.example:8448', key, sig });
      }),
      SEEDED,
    );
  });

  it('fills each placeholder once, whatever the values and the text between hold', () => {
    const text = fc.string({ unit: fc.constantFrom('%', '%ONE%', '%TWO%', '$&', ' ') });
    fc.assert(
      fc.property(text, text, fc.constantFrom('', '100%', '%C3', '%NONE% '), (ONE, TWO, between) => {
        expect(fill(`%ONE%${between}%TWO_URL_ENCODED%`, { ONE, TWO })).to.equal(
          ONE + between + encodeURIComponent(TWO),
        );
      }),
      SEEDED,
    );
  });
});

describe('the token of somebody whose account is locked', () => {
  it('sends no mail, stores no invite and binds nothing', async () => {
    const site = await identitySite({ adminToken: 'admin' });
    const ticket = await site.validate();
    site.home.locked.push(BOB);
    const answers = [
      await site.request('other@partner.example'),
      await site.invite(GUEST, { as: BOB }),
      await site.ask('3pid/bind', { as: BOB, body: { ...ticket, mxid: BOB } }),
    ];
    expect(answers.map(({ outcome }) => outcome)).to.deep.equal(Array(3).fill('403 M_FORBIDDEN'));
    expect([site.sender.sent.length, await site.statuses()]).to.deep.equal([1, []]);
    expect((await site.invite()).status).to.equal(200);
  });
});
