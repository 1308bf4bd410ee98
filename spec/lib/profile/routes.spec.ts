import { request } from 'node:http';
import { expect } from 'chai';
import express from 'express';
import { restStore } from '../../../adapters/rest/index.js';
import { synapse } from '../../../adapters/synapse/index.js';
import { fakeHomeserver, fakeRestBackend } from '../../../adapters/testing/index.js';
import { call, kitWith, listen, using } from '../../support/harness.js';
import { email, phone } from '../../support/stores.js';

describe('the profile routes', () => {
  const BASE = '/_matrix/client/v3/profile/';
  const KIM = encodeURIComponent('@kim.park:example.org');
  let backend, homeserver, token;

  beforeEach(async () => {
    backend = await using(fakeRestBackend());
    homeserver = await using(
      fakeHomeserver({ accounts: [{ userId: '@leon.fischer:example.org', displayName: 'Leo' }] }),
    );
    token = homeserver.signIn('@leonard.okafor:example.org');
  });

  async function serve(directory, endpoints, mount = (middleware) => middleware) {
    const kit = kitWith({
      homeserver: synapse({ url: homeserver.url }),
      stores: [restStore({ host: backend.url, endpoints })],
      directory,
      server: { internal: { secret: 's3' } },
    });
    const url = await listen(mount(kit.middleware));
    const get = async (path, options) => {
      const { status, body } = await call(url + (path.startsWith('/') ? '' : BASE) + path, {
        method: 'GET',
        token,
        ...options,
      });
      return status === 200 ? body : status;
    };
    return Object.assign(get, { kit, url });
  }

  it("reports an outage, and not an absence, when the requester's own roles cannot be read", async () => {
    async function getProfile({ localpart }) {
      if (localpart === 'leonard.okafor') throw new Error('it is down');
      return localpart === 'ana' ? { displayName: 'Ana', roles: ['staff'] } : undefined;
    }
    const kit = kitWith({
      homeserver: synapse({ url: homeserver.url }),
      stores: [{ name: 'hr', profile: { getProfile } }],
      directory: { visibility: 'shared-role' },
    });
    const url = await listen(kit.middleware);
    for (const userId of ['@ana:example.org', '@nobody:example.org'])
      expect((await call(url + BASE + userId, { method: 'GET', token })).status, userId).to.equal(502);
  });

  it("gives the homeserver's answer when it has one, and asks no store", async () => {
    expect(await (await serve())('@leon.fischer:example.org', { token: undefined })).to.deep.equal({
      displayname: 'Leo',
    });
    expect(backend.calls).to.deep.equal([]);
  });

  it("gives the store's name for somebody without an account, and never an address or a role", async () => {
    const get = await serve();
    for (const path of [KIM, `${KIM}/displayname`, `/_matrix/client/r0/profile/${KIM}`])
      expect(await get(path)).to.deep.equal({ displayname: 'Kim Park' });
    expect(backend.calls[0].headers['x-matrix-requester']).to.equal('%40leonard.okafor%3Aexample.org');
    for (const key of ['avatar_url', 'threepids', 'roles']) expect(await get(`${KIM}/${key}`)).to.equal(404);
  });

  it('keeps the 404 for a caller who is not signed in, and for an ID that an invite would not reach', async () => {
    const get = await serve();
    for (const other of [undefined, 'nonsense', homeserver.signIn({ userId: '@1:example.org', isGuest: true })])
      expect(await get(KIM, { token: other })).to.equal(404);
    for (const userId of ['@Kim.Park:example.org', '@kim.park:other.example', 'kim.park'])
      expect(await get(userId)).to.equal(404);
    expect(backend.calls).to.deep.equal([]);
  });

  for (const directory of [
    { hide: ['@siobhan'] },
    { visibility: 'shared-role' },
    { canSee: (_, { roles }) => roles.includes('radiology') },
  ]) {
    it(`obeys ${Object.keys(directory)[0]}`, async () => {
      const get = await serve(directory);
      expect([await get(KIM), await get('@siobhan:example.org')]).to.deep.equal([{ displayname: 'Kim Park' }, 404]);
    });
  }

  it('answers from the index while the store is down, and otherwise with 502 rather than "no such user"', async () => {
    const get = await serve({}, { list: '/users' });
    await get.kit.index.refresh();
    backend.behave('fail');
    expect([await get(KIM), await get('@nobody:example.org')]).to.deep.equal([{ displayname: 'Kim Park' }, 502]);
    homeserver.behave('drop');
    expect(await get(KIM)).to.equal(502);
  });

  it("counts against the requester's rate limit", async () => {
    const get = await serve({ rateLimit: { perSecond: 0.01, burst: 1 } });
    expect([await get('@nobody:example.org'), await get(KIM)]).to.deep.equal([404, 429]);
  });

  it('passes other methods on, with body, query and client address, also after a body parser', async () => {
    for (const mount of [
      undefined,
      (middleware) =>
        express()
          .use(express.json({ type: '*/*' }))
          .use(middleware),
    ]) {
      const get = await serve({}, {}, mount);
      const sent = {
        method: 'PUT',
        token: undefined,
        body: { displayname: 'Len' },
        headers: { 'x-forwarded-for': '127.0.0.9' },
      };
      expect(
        await get(`@leonard.okafor:example.org/displayname?access_token=${token}&propagate=false`, sent),
      ).to.deep.equal({});
      const { method, query, body, headers } = homeserver.calls.at(-1);
      expect([method, query, body, headers['x-forwarded-for']]).to.deep.equal([
        'PUT',
        { propagate: 'false' },
        sent.body,
        '127.0.0.9',
      ]);
      expect(await get(`${KIM}/displayname`, { ...sent, token })).to.equal(400);
    }
  });

  it('never lets a path lead out of the profile API', async () => {
    const { url } = await serve();
    const { hostname, port } = new URL(url);
    const status = (path) =>
      new Promise((resolve) =>
        request({ hostname, port, path: BASE + path }, (response) => resolve(response.resume().statusCode)).end(),
      );
    expect([await status('%2e%2e/sync'), await status('a/..'), await status('%ff')]).to.deep.equal([400, 400, 400]);
    await status('..%2f..%2fadmin');
    expect(homeserver.calls.map(({ path }) => path)).to.deep.equal([`${BASE}..%2F..%2Fadmin`]);
  });

  it('gives roles, addresses and name on the internal route, only with the secret', async () => {
    const get = await serve();
    const path = `/_matrix-internal/profile/v1/${KIM}`;
    expect(await get(path, { token: 's3' })).to.deep.equal({
      user_id: '@kim.park:example.org',
      display_name: 'Kim Park',
      threepids: [email('kim.park@corp.example'), phone('442079460018')],
      roles: ['radiology'],
      incomplete: false,
    });
    expect([await get(path), await get(`${path}x`, { token: 's3' })]).to.deep.equal([403, 404]);
    backend.behave('fail');
    expect(await get(path, { token: 's3' })).to.equal(503);
  });

  it('takes reports of changed accounts only with the secret, and ignores them without indexUsers', async () => {
    const get = await serve();
    const report = (userId, secret) =>
      get(`/_matrix-internal/index/v1/users/${userId}/refresh`, { method: 'POST', token: secret });
    expect([await report(KIM, 'no'), await report('@a:other.example', 's3'), await report(KIM, 's3')]).to.deep.equal([
      403,
      400,
      { indexed: false },
    ]);
  });
});
