import { expect } from 'chai';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { call, rejection, until } from '../support/harness.js';
import { ids, local } from '../support/stores.js';
import { SEARCH_TIMEOUT } from './patient.js';
import { logIn, matrixClient, Stage } from './services.js';

describe('directory search on a real Synapse', () => {
  let stage, synapse, backend, kit, nginx, alice;

  before(async () => {
    stage = new Stage();
    synapse = await stage.searchableSynapse({
      allow_guest_access: true,
      public_baseurl: 'http://127.0.0.1',
      rc_user_directory: { per_second: 0.001, burst_count: 60 },
    });
    backend = await stage.keep(fakeRestBackend());
    kit = await stage.kit({
      homeserver: { url: synapse.url },
      directory: { timeout: SEARCH_TIMEOUT },
      rest: { enabled: true, host: backend.url },
    });
    nginx = await stage.proxy('nginx', { kit: kit.url, synapse: synapse.url });

    await synapse.register('alice');
    await synapse.register('u9', { displayname: 'Leonie Brandt' });
    const fischer = await synapse.register('leon.fischer', { displayname: 'Leon' });
    await matrixClient({ baseUrl: nginx, accessToken: fischer, userId: '@leon.fischer:example.org' }).setAvatarUrl(
      'mxc://example.org/fischer',
    );
    alice = await logIn(nginx, 'alice', 'alice-local');
    // Synapse fills its directory in the background.
    await until(async () => {
      await new Promise((resolve) => setTimeout(resolve, 500));
      const { body } = await call(`${synapse.url}/_matrix/client/v3/user_directory/search`, {
        token: alice.getAccessToken(),
        body: { search_term: 'leon' },
      });
      return body.results.length === 2 && body.results.some((row) => row.avatar_url);
    });
  });
  after(() => stage.close());

  it("gives matrix-js-sdk the store's people and Synapse's in one ranked list, through nginx", async () => {
    expect(await alice.searchUserDirectory({ term: 'leon' })).to.deep.equal({
      limited: false,
      results: [
        { user_id: '@leon.fischer:example.org', display_name: 'Leon Fischer', avatar_url: 'mxc://example.org/fischer' },
        { user_id: '@leon.marchand:example.org', display_name: 'Léon Marchand' },
        { user_id: '@leonard.okafor:example.org', display_name: 'Leonard Okafor' },
        { user_id: '@u9:example.org', display_name: 'Leonie Brandt' },
        { user_id: '@napoleon.reyes:example.org', display_name: 'Napoleon Reyes' },
      ],
    });
  });

  for (const [kind, pages] of ['nginx', 'apache', 'caddy'].flatMap((kind) => [
    [kind, ['directory', 'identity']],
    [kind, ['identity', 'directory']],
  ])) {
    it(`routes the kit's paths past Synapse's usual rules in ${kind}, with the ${pages[0]} rules first`, async () => {
      const url = await stage.proxy(kind, { kit: kit.url, synapse: synapse.url, pages });
      const client = await logIn(url, 'alice', 'alice-local');
      const get = (path) => call(url + path, { method: 'GET' });
      const warnings = await synapse.warningsDuring(async () => {
        expect((await get('/_matrix/identity/v2/terms')).body).to.deep.equal({ policies: {} });
        expect((await get('/.well-known/matrix/client')).body).to.have.property('m.homeserver');
        await client.whoami();
        await client.searchUserDirectory({ term: 'park' });
      });
      expect(warnings).to.deep.equal([]);
      for (const version of ['r0', 'v3', 'unstable']) {
        const request = { token: client.getAccessToken(), body: { search_term: 'park' } };
        expect(ids((await call(`${url}/_matrix/client/${version}/user_directory/search`, request)).body)).to.deep.equal(
          local('kim.park'),
        );
      }
      expect(await client.getProfileInfo('@kim.park:example.org')).to.deep.equal({ displayname: 'Kim Park' });
      await client.setDisplayName(`Alice ${kind}`);
      expect(await client.getProfileInfo('@alice:example.org', 'displayname')).to.deep.equal({
        displayname: `Alice ${kind}`,
      });
      const internal = await fetch(`${url}/_matrix-internal/identity/v1/check_credentials`, { method: 'POST' });
      expect(await internal.text()).not.to.include('server.internal.secret');
    });
  }

  it("loses the identity service to Synapse's usual rule in nginx without the ^~", async () => {
    const edit = (rules) => rules.replace('^~ ', '');
    const url = await stage.proxy('nginx', { kit: kit.url, synapse: synapse.url, edit });
    expect((await fetch(`${url}/_matrix/identity/v2/terms`)).status).to.equal(404);
  });

  it("passes on Synapse's own refusal of a dead token, and turns a guest away", async () => {
    const leaver = await logIn(nginx, 'alice', 'alice-local');
    await leaver.logout();
    const refusal = await rejection(leaver.searchUserDirectory({ term: 'kim' }));
    expect([refusal.httpStatus, refusal.data]).to.deep.equal([401, (await rejection(leaver.whoami())).data]);

    const { access_token: accessToken } = await matrixClient({ baseUrl: nginx }).registerGuest();
    expect(
      (await rejection(matrixClient({ baseUrl: nginx, accessToken }).searchUserDirectory({ term: 'kim' }))).errcode,
    ).to.equal('M_GUEST_ACCESS_FORBIDDEN');
  });

  it("gives Synapse's rows while the store is down", async () => {
    backend.behave('drop');
    const found = await alice.searchUserDirectory({ term: 'leonie' }).finally(() => backend.behave('ok'));
    expect([ids(found), found.limited]).to.deep.equal([local('u9'), true]);
  });

  it("gives the store's rows once Synapse's rate limit is spent", async () => {
    const found = await until(async () => {
      const answer = await alice.searchUserDirectory({ term: 'park' });
      return answer.limited && answer;
    });
    expect(ids(found)).to.deep.equal(local('kim.park'));
  });

  it('answers 502, never 401, while Synapse is down', async () => {
    const client = await logIn(nginx, 'alice', 'alice-local');
    await synapse.stop();
    const { httpStatus, errcode } = await rejection(client.searchUserDirectory({ term: 'kim' }));
    expect([httpStatus, errcode]).to.deep.equal([502, 'M_UNKNOWN']);
  });
});
