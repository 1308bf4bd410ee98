import { expect } from 'chai';
import { synapse } from '../../../adapters/synapse/index.js';
import { fakeHomeserver } from '../../../adapters/testing/index.js';
import { kitWith, using } from '../../support/harness.js';

describe('what Synapse is told about a client', () => {
  let homeserver, accessToken;
  beforeEach(async () => {
    homeserver = await using(fakeHomeserver());
    accessToken = homeserver.signIn('@alice:example.org');
  });

  /** The headers of the token check, the search and the profile request. */
  async function seenFor(sent, options) {
    const kit = kitWith({ homeserver: synapse({ url: homeserver.url, ...options }) });
    const headers = { authorization: `Bearer ${accessToken}`, ...sent };
    const ask = (path, init) =>
      kit.fetch(new Request(`http://kit/_matrix/client/v3/${path}`, { headers, ...init }), {
        remoteAddress: '127.0.0.7',
      });
    await ask('user_directory/search', { method: 'POST', body: '{"search_term": "kim"}' });
    await ask('profile/@alice:example.org');
    return homeserver.calls.map((call) =>
      ['user-agent', 'x-forwarded-for', 'x-forwarded-proto'].map((name) => call.headers[name]),
    );
  }
  const thrice = (...values) => Array(3).fill(values);

  it('is its user agent, its address and its scheme', async () => {
    const sent = { 'user-agent': 'Element/1.0', 'x-forwarded-for': '192.0.2.1', 'x-forwarded-proto': 'http' };
    expect(await seenFor(sent)).to.deep.equal(thrice('Element/1.0', '192.0.2.1', 'http'));
  });

  it('is no user agent if it has none, and the scheme that Synapse would assume', async () => {
    expect(await seenFor({})).to.deep.equal(thrice(undefined, '127.0.0.7', 'https'));
  });

  it('is the scheme in homeserver.headers if the proxy gives none', async () => {
    expect(await seenFor({}, { headers: { 'X-Forwarded-Proto': 'http' } })).to.deep.equal(
      thrice(undefined, '127.0.0.7', 'http'),
    );
  });

  it('is ASCII', async () => {
    expect(await seenFor({ 'user-agent': 'Élan', 'x-forwarded-for': 'é' })).to.deep.equal(thrice('?lan', '?', 'https'));
  });

  it("is not the kit's user agent when a program searches with the client's token", async () => {
    await kitWith({ homeserver: synapse({ url: homeserver.url }) }).directory.search({ term: 'kim' }, { accessToken });
    expect(homeserver.calls.map(({ headers }) => headers['user-agent'])).to.deep.equal([undefined, undefined]);
  });
});
