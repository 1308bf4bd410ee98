import { expect } from 'chai';
import { memoryStore } from '../../../adapters/memory/index.js';
import { synapse } from '../../../adapters/synapse/index.js';
import { cast, fakeHomeserver } from '../../../adapters/testing/index.js';
import { InvalidInputError } from '../../../lib/index.js';
import { kitWith, rejection, using } from '../../support/harness.js';
import { brokenStore, email, fixedStore, ids, local, never } from '../../support/stores.js';

describe('a search of live stores', () => {
  const recording = (asked, users = []) => ({
    name: 'recording',
    directory: { search: async (query) => (asked.push(query), { users, limited: false }) },
  });

  it('merges a person across stores, with the first value for each field and nothing else', async () => {
    const { directory } = kitWith({
      stores: [
        fixedStore('a', [
          { id: 'KIM', displayName: 'Kim Park', avatarUrl: 'https://corp.example/kim.png', roles: ['x'] },
        ]),
        fixedStore('b', [{ id: '@kim:example.org', displayName: 'Kimmy', avatarUrl: 'mxc://example.org/k' }]),
      ],
    });
    expect(await directory.search({ term: 'kim' })).to.deep.equal({
      results: [{ userId: '@kim:example.org', displayName: 'Kim Park', avatarUrl: 'mxc://example.org/k' }],
      limited: false,
    });
  });

  it('ranks rows itself, and keeps last the ones whose match it cannot see', async () => {
    const rows = [
      { id: 'a', displayName: 'Nickname' },
      { id: 'b', displayName: 'Napoleon' },
      { id: 'c', displayName: 'Leonard' },
      { id: 'leon' },
    ];
    const { directory } = kitWith({ stores: [fixedStore('s', rows)] });
    expect(ids(await directory.search({ term: 'leon' }))).to.deep.equal(local('leon', 'c', 'b', 'a'));
  });

  it('puts first the row that a store found by a whole address, but not by a part of one', async () => {
    const search = async ({ by }) => ({
      users: [by === 'name' ? { id: 'a', displayName: 'k@corp.example' } : { id: 'owner' }],
      limited: false,
    });
    const { directory } = kitWith({ stores: [{ name: 's', directory: { search } }] });
    expect(ids(await directory.search({ term: 'k@corp.example' }))).to.deep.equal(local('owner', 'a'));
    expect(ids(await directory.search({ term: 'corp' }))).to.deep.equal(local('a', 'owner'));
  });

  it("takes a store's word for an address, unless its row shows that only a part has matched", async () => {
    const users = [
      { id: 'e1', threepids: [email('Evan@corp.example')] },
      { id: 'e2', threepids: [email('vanessa@corp.example')] },
    ];
    const search = async ({ by }) => ({ users: by === 'name' ? [] : users, limited: false });
    const { directory } = kitWith({ stores: [{ name: 's', directory: { search } }] });
    const { results } = await directory.search({ term: 'van@corp.example', explain: true });
    expect(results.map(({ userId, match }) => [userId, match === 'address'])).to.deep.equal([
      ['@e2:example.org', true],
      ['@e1:example.org', false],
    ]);
  });

  it('asks again for a phone number as Matrix writes it', async () => {
    const search = async ({ by, term }) => ({
      users: by === 'threepid' && term === '442079460018' ? [{ id: 'kim' }] : [],
      limited: false,
    });
    const { directory } = kitWith({ defaultCountry: 'GB', stores: [{ name: 's', directory: { search } }] });
    for (const term of ['+44 20 7946 0018', '020 7946 0018', 'tel:+442079460018', 'Phone: +44 20 7946 0018'])
      expect(ids(await directory.search({ term })), term).to.deep.equal(local('kim'));
  });

  it('puts local users first outright with preferLocal', async () => {
    const stores = [fixedStore('s', [{ id: '@kim:partner.example' }, { id: 'kimberly' }])];
    expect(ids(await kitWith({ stores }).directory.search({ term: 'kim' }))[0]).to.equal('@kim:partner.example');
    expect(
      ids(await kitWith({ stores, directory: { preferLocal: true } }).directory.search({ term: 'kim' }))[0],
    ).to.equal('@kimberly:example.org');
  });

  it('gives 10 rows by default and 100 at most', async () => {
    const { directory } = kitWith({
      stores: [
        fixedStore(
          's',
          Array.from({ length: 150 }, (_, at) => ({ id: `kim${at}` })),
        ),
      ],
    });
    for (const [limit, count] of [
      [undefined, 10],
      [0, 0],
      [1, 1],
      [5000, 100],
    ]) {
      const { results, limited } = await directory.search({ term: 'kim', limit });
      expect([results.length, limited]).to.deep.equal([count, true]);
    }
  });

  it('asks by name and by address, without the leading @', async () => {
    const asked = [];
    await kitWith({ stores: [recording(asked)] }).directory.search({ term: ' @kim ' });
    expect(asked).to.deep.equal([
      { by: 'name', term: 'kim', limit: 10 },
      { by: 'threepid', term: 'kim', limit: 10 },
    ]);
  });

  it('finds a whole local ID in a backend that knows only user names', async () => {
    const asked = [];
    const { directory } = kitWith({
      stores: [recording(asked, [{ id: 'kim' }, { id: 'kimberly' }])],
      directory: { exclude: { threepid: true } },
    });
    expect(ids(await directory.search({ term: '@Kim:example.org' }))).to.deep.equal(local('kim'));
    expect(asked).to.deep.equal([{ by: 'name', term: 'kim', limit: 10 }]);
  });

  it('keeps finding them while the ID is being typed', async () => {
    const search = async ({ term }) => ({
      users: term === 'kim' ? [{ id: 'kim' }, { id: 'kimberly' }] : [],
      limited: false,
    });
    const { directory } = kitWith({ stores: [{ name: 's', directory: { search } }] });
    for (const term of ['@kim:', '@kim:exa', 'kim:example.org'])
      expect(ids(await directory.search({ term }))).to.deep.equal(local('kim'));
    expect(ids(await directory.search({ term: '@kim:other' }))).to.deep.equal([]);
  });

  it('finds nobody by address with exclude.threepid', async () => {
    const { directory } = kitWith({
      stores: [memoryStore({ identities: cast })],
      directory: { exclude: { threepid: true } },
    });
    expect(ids(await directory.search({ term: '+44 20 7946 0018' }))).to.deep.equal([]);
  });

  it('asks no store when there is nothing to match', async () => {
    const asked = [];
    const { directory } = kitWith({ stores: [recording(asked)] });
    for (const term of ['', '  ', '@', '*', '%'])
      expect(await directory.search({ term })).to.deep.equal({ results: [], limited: false });
    expect(asked).to.deep.equal([]);
  });

  it('answers without a store that fails or hangs, cancels it, and says that rows may be missing', async () => {
    let signal;
    const hung = { name: 'hung', directory: { search: (_, context) => ((signal = context.signal), never()) } };
    const kit = kitWith({
      stores: [brokenStore(), hung, fixedStore('s', [{ id: 'kim' }])],
      directory: { timeout: 100 },
    });
    expect(await kit.directory.search({ term: 'kim' })).to.deep.equal({
      results: [{ userId: '@kim:example.org' }],
      limited: true,
    });
    expect(signal.aborted).to.equal(true);
  });

  it('asks all sources at once', async () => {
    let arrived = 0;
    let release;
    const together = new Promise((resolve) => (release = resolve));
    const search = async () => (++arrived === 4 && release(), await together, { users: [], limited: false });
    const { directory } = kitWith({
      stores: [
        { name: 'a', directory: { search } },
        { name: 'b', directory: { search } },
      ],
    });
    expect((await directory.search({ term: 'kim' })).limited).to.equal(false);
  });

  it('is unavailable when every source is, and logs the outage once', async () => {
    const kit = kitWith({ stores: [brokenStore()], directory: { exclude: { threepid: true } } });
    for (const term of ['k', 'ki'])
      expect(await rejection(kit.directory.search({ term }))).to.include({ code: 'unavailable' });
    expect(kit.log.text('warn')).to.equal('broken: it is down');
  });

  it('skips and counts rows without a usable ID', async () => {
    const kit = kitWith({
      stores: [fixedStore('s', [null, {}, { id: '' }, { id: '@no-domain' }, { id: 7, displayName: 7 }])],
    });
    expect((await kit.directory.search({ term: '7' })).results).to.deep.equal([{ userId: '@7:example.org' }]);
    expect(kit.log.text('warn')).to.include('skipped 4');
  });

  it("rejects with the signal's reason when cancelled, which is no outage", async () => {
    const kit = kitWith({ stores: [{ name: 'hung', directory: { search: never } }] });
    const cancel = new AbortController();
    const searching = rejection(kit.directory.search({ term: 'kim' }, { signal: cancel.signal }));
    cancel.abort(new Error('enough'));
    expect((await searching).message).to.equal('enough');
    expect(kit.log.entries).to.deep.equal([]);
  });

  it('counts the length of a term in characters, and refuses a bad query', async () => {
    const { directory } = kitWith({});
    expect(ids(await directory.search({ term: '𠮷'.repeat(256) }))).to.deep.equal([]);
    for (const query of [{ term: 'x'.repeat(257) }, { term: 5 }, { term: 'x', limit: -1 }, { term: 'x', limit: 1.5 }]) {
      expect(await rejection(directory.search(query))).to.be.instanceOf(InvalidInputError);
    }
  });
});

describe('a search with `explain`', () => {
  const KIM = { userId: '@kim:example.org', displayName: 'Kim Park' };

  async function site() {
    const homeserver = await using(fakeHomeserver({ accounts: [KIM] }));
    const kit = kitWith({
      homeserver: synapse({ url: homeserver.url }),
      stores: [
        memoryStore({ identities: [{ username: 'kim', displayName: 'Kim Park' }] }),
        fixedStore('rota', [{ id: 'ed' }]),
      ],
    });
    await kit.index.refresh();
    return { kit, accessToken: homeserver.signIn('@alice:example.org') };
  }

  it('says why each row matched, and names each of its sources once', async () => {
    const { kit, accessToken } = await site();
    const { results } = await kit.directory.search({ term: 'par', explain: true }, { accessToken });
    expect(results).to.deep.equal([
      {
        ...KIM,
        match: 'beginning',
        sources: [
          { name: 'memory', live: false },
          { name: 'homeserver', live: true },
        ],
      },
      { userId: '@ed:example.org', match: 'unknown', sources: [{ name: 'rota', live: true }] },
    ]);
  });

  it('cannot be asked for through the Matrix route', async () => {
    const { kit, accessToken } = await site();
    const response = await kit.fetch(
      new Request('http://localhost/_matrix/client/v3/user_directory/search?explain=true', {
        method: 'POST',
        headers: { authorization: `Bearer ${accessToken}` },
        body: JSON.stringify({ search_term: 'par', explain: true }),
      }),
    );
    expect((await response.json()).results).to.deep.equal([
      { user_id: KIM.userId, display_name: KIM.displayName },
      { user_id: '@ed:example.org' },
    ]);
  });
});
