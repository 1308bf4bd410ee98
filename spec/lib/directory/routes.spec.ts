import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect } from 'chai';
import { restStore } from '../../../adapters/rest/index.js';
import { synapse } from '../../../adapters/synapse/index.js';
import { fakeHomeserver, fakeRestBackend } from '../../../adapters/testing/index.js';
import { call, kitWith, listen, until, using } from '../../support/harness.js';
import { email, ids, local } from '../../support/stores.js';

const PATH = '/_matrix/client/v3/user_directory/search';

describe('the search route', () => {
  let backend, homeserver, token;
  const people = [
    {
      username: 'kim',
      displayName: 'Kim Park',
      avatarUrl: 'https://corp.example/k.png',
      threepids: [email('kim@corp.example')],
    },
    { username: 'kimberly', displayName: 'Kimberly Stone' },
    { username: 'USER1', displayName: 'User One' },
    { username: 'bridge_1' },
  ];

  beforeEach(async () => {
    backend = await using(fakeRestBackend({ people }));
    homeserver = await using(
      fakeHomeserver({
        accounts: [
          { userId: '@user1:example.org', avatarUrl: 'mxc://example.org/one' },
          { userId: '@bridge_2:example.org' },
        ],
      }),
    );
    token = homeserver.signIn('@alice:example.org');
  });

  async function serve(directory = {}, options = { url: homeserver.url }) {
    const kit = kitWith({ homeserver: synapse(options), stores: [restStore({ host: backend.url })], directory });
    const url = await listen(kit.middleware);
    const search = (term, { path = PATH, limit, ...rest } = {}) =>
      call(url + path, { token, body: { search_term: term, limit }, ...rest });
    return { url, search, log: kit.log };
  }

  it('answers alike on r0, v3 and unstable: one row a person, and no https avatar', async () => {
    const { search } = await serve();
    for (const version of ['r0', 'v3', 'unstable']) {
      expect((await search('@kim', { path: PATH.replace('v3', version) })).body).to.deep.equal({
        limited: false,
        results: [
          { user_id: '@kim:example.org', display_name: 'Kim Park' },
          { user_id: '@kimberly:example.org', display_name: 'Kimberly Stone' },
        ],
      });
    }
  });

  it('answers OPTIONS with 204 and CORS headers, without a token', async () => {
    const { status, headers } = await call((await serve()).url + PATH, { method: 'OPTIONS' });
    expect([status, headers.get('access-control-allow-origin')]).to.deep.equal([204, '*']);
    expect(headers.get('access-control-allow-headers')).to.include('Authorization');
    expect(homeserver.calls).to.deep.equal([]);
  });

  it("passes on the homeserver's 401 and asks no store, even when its rows are excluded", async () => {
    const { search } = await serve({ exclude: { homeserver: true } });
    const { status, body } = await search('kim', { token: 'nonsense' });
    expect([status, body]).to.deep.equal([
      401,
      { errcode: 'M_UNKNOWN_TOKEN', error: 'Invalid access token passed.', soft_logout: false },
    ]);
    expect(backend.calls).to.deep.equal([]);
    expect(ids((await search('bridge')).body)).to.deep.equal(local('bridge_1'));
  });

  it('takes the token from the query too, and sends it on in the header only', async () => {
    const { search } = await serve();
    expect((await search('kim', { token: undefined, path: `${PATH}?access_token=${token}` })).status).to.equal(200);
    for (const { query, headers } of homeserver.calls)
      expect([query, headers.authorization]).to.deep.equal([{}, `Bearer ${token}`]);
  });

  it('refuses no token, two tokens, another scheme, an unsendable token and a guest', async () => {
    const { search } = await serve();
    for (const [options, errcode] of [
      [{ token: undefined }, 'M_MISSING_TOKEN'],
      [{ path: `${PATH}?access_token=${token}` }, 'M_MISSING_TOKEN'],
      [{ headers: { authorization: `bearer ${token}` } }, 'M_MISSING_TOKEN'],
      [{ token: undefined, path: `${PATH}?access_token=a%0Ab` }, 'M_UNKNOWN_TOKEN'],
      [{ token: homeserver.signIn({ userId: '@1:example.org', isGuest: true }) }, 'M_GUEST_ACCESS_FORBIDDEN'],
    ]) {
      expect((await search('kim', options)).body.errcode).to.equal(errcode);
    }
    expect(backend.calls).to.deep.equal([]);
  });

  it('gives no rows for an empty term, and asks no store', async () => {
    const { status, body } = await (await serve()).search('');
    expect([status, body, backend.calls]).to.deep.equal([200, { limited: false, results: [] }, []]);
  });

  it('honours the limit, as a number or as text', async () => {
    const { search } = await serve();
    for (const limit of [1, '1']) {
      const { body } = await search('kim', { limit });
      expect([ids(body), body.limited]).to.deep.equal([local('kim'), true]);
    }
  });

  it("lists a person once when the store spells their ID in capitals, with the homeserver's avatar", async () => {
    expect((await (await serve()).search('user1')).body.results).to.deep.equal([
      { user_id: '@user1:example.org', display_name: 'User One', avatar_url: 'mxc://example.org/one' },
    ]);
  });

  it("hides users from the homeserver's rows as well", async () => {
    expect((await (await serve({ hide: ['@bridge_*'] })).search('bridge')).body.results).to.deep.equal([]);
  });

  it('tells the store who asks', async () => {
    const { search } = await serve({ exclude: { threepid: true } });
    await search('kim');
    await search('kim', { token: homeserver.signIn('@b+ob:example.org') });
    expect(backend.calls.map(({ headers }) => headers['x-matrix-requester'])).to.deep.equal([
      '%40alice%3Aexample.org',
      '%40b%2Bob%3Aexample.org',
    ]);
  });

  it("gives the stores' rows when Synapse rate-limits the search", async () => {
    const { search, log } = await serve();
    homeserver.behave('rate-limit', 'search');
    const { body } = await search('kim');
    expect([ids(body), body.limited]).to.deep.equal([local('kim', 'kimberly'), true]);
    expect(log.text('warn')).to.include('rc_user_directory');
  });

  for (const fault of ['fail', 'drop', 'rubbish', 'hang']) {
    it(`answers 502, never 401, when the homeserver's fault is "${fault}"`, async () => {
      const { search, log } = await serve({}, { url: homeserver.url, timeout: 200 });
      homeserver.behave(fault);
      const { status, body } = await search('kim');
      expect([status, body.errcode, backend.calls]).to.deep.equal([502, 'M_UNKNOWN', []]);
      expect(JSON.stringify([body, log.entries])).not.to.include(token);
      expect(log.text('warn')).to.include(`${homeserver.url}/_matrix/client/v3/account/whoami`);
    });
  }

  it("does not take a proxy's own 401 page for a dead token", async () => {
    const url = await listen((_, response) => response.writeHead(401).end('<h1>Sign in</h1>'));
    expect((await (await serve({}, { url })).search('kim')).status).to.equal(502);
  });

  it('notices when homeserver.url leads back to the kit', async () => {
    const kit = kitWith({ homeserver: synapse({ url: await listen((...args) => kit.middleware(...args)) }) });
    await kit.directory.search({ term: 'kim' }, { requester: '@a:example.org', accessToken: token }).catch(() => {});
    expect(kit.log.text('warn')).to.include('came back to the kit');
  });

  it('answers 502 when every source fails', async () => {
    const { search } = await serve();
    homeserver.behave('fail', 'search');
    backend.behave('fail');
    expect((await search('kim')).status).to.equal(502);
  });

  it("remembers a token, but not across an application service's users, nor once the homeserver refuses it", async () => {
    const { search } = await serve();
    const checks = () =>
      homeserver.calls.filter(({ path }) => path.endsWith('whoami')).map(({ query }) => query.user_id);
    for (const path of [PATH, PATH, `${PATH}?user_id=@bot:example.org`]) await search('kim', { path });
    expect(checks()).to.deep.equal([undefined, '@bot:example.org']);
    homeserver.signOut(token);
    expect([(await search('kim')).status, (await search('')).status]).to.deep.equal([401, 401]);
  });

  it('checks the token again when its time is up', async () => {
    const { search } = await serve({ exclude: { homeserver: true } }, { url: homeserver.url, tokenCache: '30ms' });
    expect((await search('kim')).status).to.equal(200);
    homeserver.signOut(token);
    await until(async () => (await search('kim')).status === 401);
  });

  it('limits the rate of each requester', async () => {
    const { search } = await serve({ rateLimit: { perSecond: 0.01, burst: 2 } });
    await search('kim');
    await search('kim');
    const { status, body, headers } = await search('kim', { token: homeserver.signIn('@alice:example.org') });
    expect([status, body.errcode]).to.deep.equal([429, 'M_LIMIT_EXCEEDED']);
    expect(Number(headers.get('retry-after'))).to.equal(Math.ceil(body.retry_after_ms / 1000));
    expect((await search('kim', { token: homeserver.signIn('@bob:example.org') })).status).to.equal(200);
  });

  it('chooses the homeserver by host name, and never calls the Host header itself', async () => {
    const other = await using(fakeHomeserver());
    const hosts = { 'matrix.example.org': homeserver.url };
    const via = (url, host) =>
      new Promise((resolve) =>
        request(url + PATH, { method: 'POST', headers: { host, authorization: `Bearer ${token}` } }, (response) =>
          json(response).then(() => resolve(response.statusCode)),
        ).end('{"search_term":"kim"}'),
      );
    const { url } = await serve({}, { hosts });
    expect([await via(url, 'Matrix.example.org:443'), await via(url, new URL(other.url).host)]).to.deep.equal([
      200, 502,
    ]);
    expect(other.calls).to.deep.equal([]);
    expect(await via((await serve({}, { hosts, url: other.url })).url, 'unlisted.example')).to.equal(401);
  });

  for (const [what, body, status, errcode] of [
    ['no body', '', 400, 'M_NOT_JSON'],
    ['broken JSON', '{"search_term":', 400, 'M_NOT_JSON'],
    ['bytes that are not UTF-8', Buffer.from('{"search_term":"\xe9"}', 'latin1'), 400, 'M_NOT_JSON'],
    ['a list', '[]', 400, 'M_BAD_JSON'],
    ['null', 'null', 400, 'M_BAD_JSON'],
    ['deep nesting', '['.repeat(30_000) + ']'.repeat(30_000), 400, 'M_BAD_JSON'],
    ['no term', {}, 400, 'M_MISSING_PARAM'],
    ['a term that is no text', { search_term: 5 }, 400, 'M_BAD_JSON'],
    ['a long term', { search_term: 'x'.repeat(257) }, 400, 'M_INVALID_PARAM'],
    ['a limit that is no number', { search_term: 'x', limit: 'x' }, 400, 'M_INVALID_PARAM'],
    ['a negative limit', { search_term: 'x', limit: -1 }, 400, 'M_INVALID_PARAM'],
    ['a huge body', { search_term: 'x', padding: 'x'.repeat(2_000_000) }, 413, 'M_TOO_LARGE'],
  ]) {
    it(`answers ${what} with ${errcode} and CORS headers`, async () => {
      const answer = await (await serve()).search('', { body });
      expect([answer.status, answer.body.errcode, answer.headers.get('access-control-allow-origin')]).to.deep.equal([
        status,
        errcode,
        '*',
      ]);
    });
  }
});
