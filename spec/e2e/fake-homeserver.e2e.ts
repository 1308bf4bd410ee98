import { expect } from 'chai';
import { fakeHomeserver } from '../../adapters/testing/index.js';
import { call, until } from '../support/harness.js';
import { Stage } from './services.js';

const CLIENT = '/_matrix/client/v3';
const idOf = (name) => `@${name}:example.org`;

/** Each gives a homeserver, and the ways to make an account, a guest and an OpenID token there, and to log out. */
const SIDES = {
  async 'the fake homeserver'(stage) {
    const fake = await stage.keep(fakeHomeserver());
    return {
      url: fake.url,
      join: (name, displayName) => fake.signIn({ userId: idOf(name), displayName }),
      guest: () => fake.signIn({ userId: idOf('1'), isGuest: true }),
      openId: (name) => fake.openIdFor(idOf(name)),
      logOut: fake.signOut,
    };
  },
  async 'a real Synapse'(stage) {
    const { url, register } = await stage.searchableSynapse({ allow_guest_access: true });
    const post = async (path, token) => (await call(url + CLIENT + path, { token, body: {} })).body;
    return {
      url,
      join: (name, displayname) => register(name, { displayname }),
      guest: async () => (await post('/register?kind=guest')).access_token,
      openId: async (name, token) => (await post(`/user/${idOf(name)}/openid/request_token`, token)).access_token,
      logOut: (token) => post('/logout', token),
    };
  },
};

for (const [side, open] of Object.entries(SIDES)) {
  describe(`what the kit asks of ${side}`, () => {
    let stage, server, alice;
    async function ask(method, path, token, body) {
      const answer = await call(server.url + path, { method, token, body });
      return { status: answer.status, ...answer.body };
    }
    const whoami = (token, query = '') => ask('GET', `${CLIENT}/account/whoami${query}`, token);
    const search = (term, limit, token = alice) =>
      ask('POST', `${CLIENT}/user_directory/search`, token, { search_term: term, limit });
    const found = async (term) => (await search(term)).results.map((row) => row.user_id).sort();

    before(async () => {
      stage = new Stage();
      server = await open(stage);
      alice = await server.join('alice', 'Alice Adams');
      await server.join('leon', 'Léon Marchand');
      for (let at = 0; at < 52; at++) await server.join(`n${at}`, 'Many People');
      await until(async () => (await found('n51')).length === 1);
    });
    after(() => stage.close());

    it('says whose a token is, from the header or the query', async () => {
      for (const answer of [await whoami(alice), await whoami(undefined, `?access_token=${alice}`)])
        expect(answer).to.include({ status: 200, user_id: idOf('alice'), is_guest: false });
    });

    it('refuses a missing, unknown or revoked token', async () => {
      const revoked = await server.join('bob', 'Bob');
      await server.logOut(revoked);
      expect(await whoami()).to.include({ status: 401, errcode: 'M_MISSING_TOKEN' });
      for (const token of ['nonsense', revoked])
        expect(await whoami(token)).to.include({ status: 401, errcode: 'M_UNKNOWN_TOKEN', soft_logout: false });
    });

    it('knows a guest, and lets none search', async () => {
      const guest = await server.guest();
      expect(await whoami(guest)).to.include({ is_guest: true });
      expect(await search('leon', 10, guest)).to.include({ status: 403, errcode: 'M_GUEST_ACCESS_FORBIDDEN' });
    });

    it('matches the beginnings of words in any order, minds accents, and leaves out who asks', async () => {
      expect(await search('MARCH lé')).to.deep.equal({
        status: 200,
        limited: false,
        results: [{ user_id: idOf('leon'), display_name: 'Léon Marchand', avatar_url: null }],
      });
      for (const term of ['archand', 'marchánd', 'alice']) expect(await found(term), term).to.deep.equal([]);
    });

    it('gives ten rows by default and fifty at most', async () => {
      const sizes = [];
      for (const limit of [undefined, 3, 100]) sizes.push((await search('many', limit)).results.length);
      expect([sizes, (await search('many')).limited]).to.deep.equal([[10, 3, 50], true]);
    });

    it('answers a search without a term with an error', async () => {
      expect((await search(undefined)).status).to.equal(400);
    });

    it('gives a profile or one of its keys to anybody, and lets only its owner change it', async () => {
      const profile = (name, key = '') => `${CLIENT}/profile/${encodeURIComponent(idOf(name))}${key}`;
      expect(
        (await ask('PUT', profile('alice', '/avatar_url'), alice, { avatar_url: 'mxc://example.org/a' })).status,
      ).to.equal(200);
      expect(await ask('GET', profile('alice'))).to.deep.equal({
        status: 200,
        displayname: 'Alice Adams',
        avatar_url: 'mxc://example.org/a',
      });
      expect(await ask('GET', profile('alice', '/displayname'))).to.deep.equal({
        status: 200,
        displayname: 'Alice Adams',
      });
      expect(await ask('GET', profile('nobody'))).to.include({ status: 404, errcode: 'M_UNKNOWN' });
      expect(await ask('PUT', profile('leon', '/displayname'), alice, { displayname: 'X' })).to.include({
        status: 400,
        errcode: 'M_FORBIDDEN',
      });
    });

    it('says whose an OpenID token is', async () => {
      const userinfo = (token) => ask('GET', `/_matrix/federation/v1/openid/userinfo?access_token=${token}`);
      expect(await userinfo(await server.openId('alice', alice))).to.deep.equal({ status: 200, sub: idOf('alice') });
      expect(await userinfo(alice)).to.include({ status: 401, errcode: 'M_UNKNOWN_TOKEN' });
    });

    it('does not know other routes', async () => {
      expect(await ask('GET', `${CLIENT}/nothing`)).to.include({ status: 404, errcode: 'M_UNRECOGNIZED' });
    });
  });
}
