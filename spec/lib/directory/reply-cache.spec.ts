import { expect } from 'chai';
import { testKit } from '../../../adapters/testing/index.js';
import { call, metricsOf, using } from '../../support/harness.js';
import { fixedStore, ids, listedStore, local } from '../../support/stores.js';

describe("the search route's cache", () => {
  async function serve(stores, directory) {
    const kit = await using(
      testKit({
        stores,
        server: { internal: { secret: 's' } },
        directory: { exclude: { homeserver: true }, ...directory },
      }),
    );
    const ask = (body, token) =>
      call(`${kit.url}/_matrix/client/v3/user_directory/search`, { token, body: { search_term: 'kim', ...body } });
    return {
      kit,
      ask,
      find: async (who = 'a', body = {}) => ids((await ask(body, kit.homeserver.signIn(`@${who}:example.org`))).body),
      searches: async () => Number(/_count\{store="index",operation="search".* (\d+)/.exec(await metricsOf(kit))[1]),
    };
  }

  it('answers a repeated search, and follows each change to the index', async () => {
    const people = [{ id: 'kim.a' }, { id: 'kim.b' }];
    const { kit, ask, find, searches } = await serve([listedStore('s', people)]);
    expect([await find('a'), await find('b'), await searches()]).to.deep.equal([
      local('kim.a', 'kim.b'),
      local('kim.a', 'kim.b'),
      1,
    ]);
    expect([await find('a', { limit: 1 }), (await ask({}, 'wrong')).status]).to.deep.equal([local('kim.a'), 401]);
    await kit.index.remove('s', 'kim.a');
    expect(await find()).to.deep.equal(local('kim.b'));
    people.pop();
    await kit.index.refresh();
    expect(await find()).to.deep.equal(local('kim.a'));
  });

  const cases = {
    'it is switched off': [[], { cacheBytes: 0 }],
    'the homeserver is asked too': [[], { exclude: {} }],
    'a store is live': [[fixedStore('live', [])], {}],
    'visibility depends on who asks': [[], { canSee: () => true }],
  };
  for (const [when, [stores, directory]] of Object.entries(cases)) {
    it(`is not used when ${when}`, async () => {
      const { find, searches } = await serve([listedStore('s', [{ id: 'kim' }]), ...stores], directory);
      expect([await find(), await find(), await searches()]).to.deep.equal([local('kim'), local('kim'), 2]);
    });
  }
});
