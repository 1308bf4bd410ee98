import { expect } from 'chai';
import { kitWith, until } from '../../support/harness.js';
import { ids, listedStore, local } from '../../support/stores.js';

describe('a search with a slow homeserver', () => {
  async function slowKit(directory) {
    const calls = [];
    const homeserver = {
      verifyOpenId: async () => undefined,
      profileRequest: async () => ({ status: 404, body: {} }),
      whoami: async () => ({ userId: '@asker:example.org' }),
      searchUsers: ({ term }) =>
        new Promise((resolve) => {
          calls.push({
            term,
            answer: () => resolve({ users: [{ id: '@kim:other.example', displayName: 'Kim' }], limited: false }),
          });
        }),
    };
    const people = ['kim.a', 'kim.b'].map((id) => ({ id, displayName: 'Kim Park' }));
    const kit = kitWith({
      homeserver,
      stores: [listedStore('s', people)],
      directory: { timeout: '1h', homeserverWait: 5, ...directory },
    });
    await kit.index.refresh();
    return { calls, search: (term, limit = 2) => kit.directory.search({ term, limit }, { accessToken: 't' }) };
  }

  it('gives a page that the index has filled without it, and says that there may be more', async () => {
    const answer = await (await slowKit()).search('kim');
    expect([ids(answer), answer.limited]).to.deep.equal([local('kim.a', 'kim.b'), true]);
  });

  it('does not ask it for such a page while it is behind, and asks again once it has caught up', async () => {
    const { calls, search } = await slowKit();
    await search('kim');
    expect((await search('ki')).limited).to.equal(true);
    expect(calls.map(({ term }) => term)).to.deep.equal(['kim']);
    calls[0].answer();
    await until(async () => (await search('k')) && calls.length > 1);
  });

  it('gives it one full page at a time just after it has had a queue', async () => {
    const { calls, search } = await slowKit();
    await search('kim');
    const withRoom = Promise.all([search('park', 3), search('par', 3)]);
    await until(() => calls.length === 3);
    for (const { answer } of calls) answer();
    await withRoom;
    await Promise.all([search('ki'), search('k')]);
    expect(calls).to.have.length(4);
  });

  for (const [what, term, limit, directory] of [
    ['a page with room', 'kim', 3],
    ['a Matrix ID', '@kim', 2],
    ['a full page, for as long as homeserverWait says', 'kim', 2, { homeserverWait: '1h' }],
  ]) {
    it(`waits for it for ${what}`, async () => {
      const { calls, search } = await slowKit(directory);
      if (!directory) await search('park');
      const searching = search(term, limit);
      const call = await until(() => calls.find((each) => each.term === term));
      setTimeout(call.answer, 50);
      expect(ids(await searching)).to.include('@kim:other.example');
    });
  }
});
