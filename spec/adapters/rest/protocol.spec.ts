import { expect } from 'chai';
import nock from 'nock';
import { restStore } from '../../../adapters/rest/index.js';
import { ConfigError, UnavailableError } from '../../../lib/index.js';
import { kitWith, rejection } from '../../support/harness.js';
import { email, ids, local, phone } from '../../support/stores.js';

describe('the REST store', () => {
  const host = 'https://hr.example.org';
  const BASE = '/_ma1sd/backend/api/v1/';
  const post = (endpoint, body) => nock(host).post(BASE + endpoint, body);
  const create = (options) =>
    kitWith({ stores: [restStore({ host, ...options })], directory: { exclude: { threepid: true } } });
  const login = (kit) => kit.auth.authenticate({ user: 'Kim', password: 'pw' });
  const kim = { mxid: '@kim:example.org', localpart: 'kim', domain: 'example.org' };
  const address = email('kim@corp.example');

  beforeEach(() => {
    if (!nock.isActive()) nock.activate();
    nock.disableNetConnect();
  });
  afterEach(() => {
    const pending = nock.pendingMocks();
    nock.cleanAll();
    nock.enableNetConnect();
    nock.restore();
    expect(pending).to.deep.equal([]);
  });

  describe('login', () => {
    it("sends ma1sd's message and reads the whole reply", async () => {
      const profile = {
        display_name: 'John Doe',
        three_pids: [email('John@corp.example'), phone(123456789), { medium: 'email' }],
      };
      post('auth/login', { auth: { ...kim, password: 'pw' } })
        .matchHeader('content-type', 'application/json')
        .reply(200, { auth: { success: true, id: { type: 'localpart', value: 'John' }, profile } });
      expect(await login(create())).to.deep.equal({
        userId: '@john:example.org',
        displayName: 'John Doe',
        threepids: [email('john@corp.example'), phone('123456789')],
      });
    });

    it('sends the unescaped name as the localpart', async () => {
      post('auth/login', ({ auth }) => auth.localpart === 'léon' && auth.mxid === '@l=c3=a9on:example.org').reply(200, {
        auth: { success: true },
      });
      expect((await create().auth.authenticate({ user: 'léon', password: 'pw' })).userId).to.equal(
        '@l=c3=a9on:example.org',
      );
    });

    for (const [status, body, userId] of [
      [200, { auth: { success: false } }, undefined],
      [200, { auth: { success: 'false' } }, undefined],
      [401, 'no', undefined],
      [403, { auth: { success: true } }, undefined],
      [200, { auth: { success: 'true', id: null, profile: [], extra: 1 } }, '@kim:example.org'],
      [200, { auth: { success: true, id: { type: 'localpart', value: null } } }, '@kim:example.org'],
      [200, { auth: { success: 1, id: [] } }, '@kim:example.org'],
      [201, '\ufeff{"auth":{"success":true}}', '@kim:example.org'],
      [200, { auth: { success: true, id: { type: 'localpart', value: 42 } } }, '@42:example.org'],
      [200, { auth: { success: true, id: { type: 'mxid', value: '@Jo:example.org' } } }, '@jo:example.org'],
      [200, { auth: { success: true, id: { type: 'mxid', value: '@kim:other.example' } } }, undefined],
      [200, { auth: { success: true, id: { type: 'localpart', value: '@admin:example.org' } } }, undefined],
      [200, { auth: { success: true, id: { type: 'mxid', value: 'admin' } } }, undefined],
      [200, '{"auth":{"success":true,"id":{"type":"localpart","value":12345678901234567891}}}', undefined],
    ]) {
      it(`reads ${status} ${JSON.stringify(body)} as ${userId ?? 'refused'}`, async () => {
        post('auth/login').reply(status, body, { 'content-type': 'text/html' });
        expect((await login(create()))?.userId).to.equal(userId);
      });
    }

    for (const [status, body, said] of [
      [200, '<html>Welcome</html>', 'answered 200 with HTML or XML, not JSON; expected JSON such as {"auth"'],
      [200, '', 'answered 200 with nothing'],
      [200, {}, 'answered 200 with JSON in which "auth" is missing'],
      [200, { auth: {} }, 'answered 200 with JSON in which "auth.success" is missing'],
      [200, { auth: { success: 'maybe' } }, 'answered 200 with JSON in which "auth.success" is not valid'],
      [200, Buffer.from('{"auth":"\xe9"}', 'latin1'), 'answered 200 with text that is not UTF-8'],
      [404, 'Not found', 'answered 404; expected 200 with JSON'],
      [429, '', 'answered 429'],
      [500, { auth: { success: false } }, 'answered 500'],
    ]) {
      it(`is unavailable, and logs why, when the backend ${said}`, async () => {
        post('auth/login').reply(status, body);
        const kit = create();
        expect(await rejection(login(kit))).to.be.instanceOf(UnavailableError);
        expect(kit.log.text('warn')).to.include(`rest: POST ${host}${BASE}auth/login ${said}`);
      });
    }

    it('names the target of a redirect, and does not follow it', async () => {
      post('auth/login').reply(307, '', { location: '/auth/?session=secret' });
      expect((await rejection(login(create()))).message).to.equal(
        `rest: POST ${host}${BASE}auth/login answered 307 to ${host}/auth/. Set rest.endpoints.auth to that address.`,
      );
    });
  });

  describe('search', () => {
    it('takes localparts and full IDs, and skips and logs a bad row', async () => {
      const results = [
        { user_id: 'Kim', display_name: null, avatar_url: false },
        { '...': '...' },
        { user_id: '@kim:partner.example' },
        { user_id: 7 },
      ];
      post('directory/user/search', { by: 'name', search_term: 'kim' }).reply(200, { limited: 'true', results });
      const kit = create();
      const found = await kit.directory.search({ term: 'kim' });
      expect([ids(found), found.limited]).to.deep.equal([local('kim', '@kim:partner.example', '7'), true]);
      expect(kit.log.text('warn')).to.include('skipped 1');
    });

    for (const [body, expected] of [
      [{ results: null }, []],
      [[], []],
      [{ results: { 3: { user_id: 'kim' } } }, local('kim')],
    ]) {
      it(`reads ${JSON.stringify(body)}`, async () => {
        post('directory/user/search').reply(200, body);
        expect(ids(await create().directory.search({ term: 'kim' }))).to.deep.equal(expected);
      });
    }

    it('does not take an error report for no rows', async () => {
      post('directory/user/search').reply(200, { error: 'database is down' });
      expect(await rejection(create().directory.search({ term: 'kim' }))).to.be.instanceOf(UnavailableError);
    });
  });

  describe('lookup', () => {
    const id = { type: 'localpart', value: 'kim' };
    const both = [address, phone('123456789')];
    const match = [{ threepid: address, userId: '@kim:example.org' }];

    it('uses single for one address, in canonical form, and bulk for more', async () => {
      post('identity/single', { lookup: address }).reply(200, { lookup: { ...address, id } });
      post('identity/bulk', { lookup: both }).reply(200, {
        lookup: [
          { ...email('KIM@corp.example'), id },
          { ...both[1], id: { type: 'localpart', value: '@admin:example.org' } },
          null,
        ],
      });
      const { identity } = create();
      expect((await identity.lookup([email('Kim@Corp.example')]))[0].userId).to.equal('@kim:example.org');
      expect(await identity.lookup(both)).to.deep.equal(match);
    });

    it('serves each kind through the other when its endpoint is off', async () => {
      post('identity/bulk', { lookup: [address] }).reply(200, { lookup: [{ ...address, id }] });
      expect(await create({ endpoints: { identity: { single: '' } } }).identity.lookup([address])).to.deep.equal(match);
      post('identity/single', { lookup: address }).reply(200, { lookup: { id } });
      post('identity/single', { lookup: both[1] }).reply(200, {});
      expect(await create({ endpoints: { identity: { bulk: '' } } }).identity.lookup(both)).to.deep.equal(match);
    });

    for (const [status, body] of [
      [200, {}],
      [200, { lookup: {} }],
      [200, { lookup: null }],
      [200, { lookup: [] }],
      [200, ''],
      [200, []],
      [204, ''],
      [404, 'x'],
    ]) {
      it(`reads ${status} ${JSON.stringify(body)} as no match`, async () => {
        post('identity/single').reply(status, body);
        expect(await create().identity.lookup([address])).to.deep.equal([]);
      });
    }

    for (const [status, body] of [
      [500, {}],
      [403, {}],
      [200, 'OK'],
      [200, { error: 'down' }],
      [200, { lookup: null, error: 'down' }],
      [200, { lookup: { error: 'down' } }],
      [200, { lookup: 'x' }],
    ]) {
      it(`reads ${status} ${JSON.stringify(body)} as unavailable`, async () => {
        post('identity/single').reply(status, body);
        post('identity/bulk').reply(status, body);
        for (const asked of [[address], both])
          expect(await rejection(create().identity.lookup(asked))).to.be.instanceOf(UnavailableError);
      });
    }
  });

  describe('profile', () => {
    const replies = (...answers) =>
      ['displayName', 'threepids', 'roles'].forEach((field, at) => post(`profile/${field}`, kim).reply(...answers[at]));

    it('asks an endpoint for each field', async () => {
      replies(
        [200, { profile: { display_name: 'Kim' } }],
        [200, { profile: { threepids: [address] } }],
        [200, { profile: { roles: ['a', 5, null] } }],
      );
      expect(await create().profile.get(kim.mxid)).to.deep.equal({
        userId: kim.mxid,
        displayName: 'Kim',
        threepids: [address],
        roles: ['a', '5'],
        incomplete: false,
      });
    });

    it('knows no user for whom every endpoint is empty', async () => {
      replies([404], [200, ''], [200, {}]);
      replies([200, { profile: {} }], [200, { profile: [] }], [200, { profile: { roles: null } }]);
      for (const kit of [create(), create()]) expect(await kit.profile.get(kim.mxid)).to.equal(undefined);
    });

    it('is unavailable for another status, or a body that is not JSON', async () => {
      post('profile/roles').reply(403);
      post('profile/roles').reply(200, 'Kim');
      const { profile } = create({ endpoints: { profile: { displayName: '', threepids: '' } } });
      for (let count = 0; count < 2; count++)
        expect(await rejection(profile.get(kim.mxid))).to.be.instanceOf(UnavailableError);
    });
  });

  describe('settings', () => {
    const off = {
      auth: '',
      directory: '',
      identity: { single: '', bulk: '' },
      profile: { displayName: '', threepids: '', roles: '' },
    };

    for (const [options, url] of [
      [{ prefix: '/_mxisd/' }, `${host}/_mxisd/backend/api/v1/auth/login`],
      [{ host: `${host}/app/`, endpoints: { auth: '/login.php?v=2' } }, `${host}/app/login.php?v=2`],
      [
        { host: undefined, endpoints: { ...off, auth: 'https://sso.example.org/check' } },
        'https://sso.example.org/check',
      ],
    ]) {
      it(`posts to ${url}, with its headers`, async () => {
        const { origin, pathname, search } = new URL(url);
        nock(origin, { reqheaders: { 'x-api-key': 'k' } })
          .post(pathname + search)
          .reply(200, { auth: { success: true } });
        expect(await login(create({ ...options, headers: { 'X-Api-Key': 'k' } }))).to.deep.equal({ userId: kim.mxid });
      });
    }

    it('has no feature whose endpoints are off, and none when disabled', () => {
      for (const store of [restStore({ endpoints: off }), restStore({ enabled: false })]) {
        expect([store.auth, store.directory, store.identity, store.profile, store.users].filter(Boolean)).to.deep.equal(
          [],
        );
      }
    });

    it('names a missing host, and a wrong endpoint', () => {
      expect(() => restStore({ endpoints: { ...off, auth: '/login' } })).to.throw(
        ConfigError,
        /"host" is missing.* endpoints auth\./,
      );
      expect(() => restStore({ host: 'hr.example.org', endpoints: { auth: 'login' } })).to.throw(
        /"host" must be.*\n.*"endpoints.auth" must be/,
      );
    });
  });
});

// Importing nock switches it on for the whole process, and the other specs want real sockets.
nock.restore();
