import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { execStore } from '../../../adapters/exec/index.js';
import { memoryStore } from '../../../adapters/memory/index.js';
import { restStore } from '../../../adapters/rest/index.js';
import { synapse } from '../../../adapters/synapse/index.js';
import { cast, fakeHomeserver, fakeRestBackend } from '../../../adapters/testing/index.js';
import { InvalidInputError } from '../../../lib/index.js';
import { EmbeddedIndex } from '../../../lib/search/embedded/embedded-index.js';
import { kitWith, listen, rejection, until, using } from '../../support/harness.js';
import { fixedStore, ids, listedStore, local, never } from '../../support/stores.js';

describe('mirroring stores into the index', () => {
  const find = async (kit, term, options) => ids(await kit.directory.search({ term }, options));
  const rest = (backend, options) => restStore({ host: backend.url, endpoints: { list: '/users' }, ...options });

  it('asks a REST store live until it is listed, and then answers without it, even while it is down', async () => {
    const backend = await using(fakeRestBackend());
    const kit = kitWith({ stores: [rest(backend)] });
    expect([await find(kit, 'müller'), await find(kit, 'muller')]).to.deep.equal([local('juergen.mueller'), []]);
    await kit.start();
    await until(async () => (await find(kit, 'muller')).length > 0);
    backend.behave('drop');
    await rejection(kit.index.refresh());
    backend.calls.length = 0;
    expect(await kit.directory.search({ term: 'muller' })).to.deep.include({ limited: false });
    expect([await find(kit, 'muller'), backend.calls]).to.deep.equal([local('juergen.mueller'), []]);
  });

  it('leaves the writing to a kit that has just listed, and still learns which addresses are shared', async () => {
    const threepid = { medium: 'email', address: 'desk@corp.example' };
    const people = ['ana', 'kim'].map((id) => ({ id, threepids: [threepid] }));
    const store = { ...listedStore('hr', people), identity: { lookup: async () => [{ id: 'ana', threepid }] } };
    const engine = new EmbeddedIndex();
    const [first, second] = [1, 2].map(() => kitWith({ stores: [store], index: { engine } }));
    await first.index.refresh();
    let writes = 0;
    engine.replace = async () => void writes++;
    await second.start();
    await until(async () => (await second.identity.lookup([threepid])).length === 0);
    expect([await find(second, 'kim'), writes]).to.deep.equal([local('kim'), 0]);
  });

  it('pages through a REST listing', async () => {
    const backend = await using(
      fakeRestBackend({ people: Array.from({ length: 2001 }, (_, at) => ({ username: `u${at}` })) }),
    );
    const kit = kitWith({ stores: [rest(backend)] });
    await kit.start();
    expect((await kit.index.refresh())[0].listed).to.equal(2001);
    expect(backend.calls.map(({ body }) => body)).to.deep.equal([
      { limit: 1000 },
      { limit: 1000, from: '1000' },
      { limit: 1000, from: '2000' },
    ]);
  });

  for (const [fault, page, said] of [
    ['repeats its cursor', () => ({ users: [{ user_id: 'b' }], next: 'x' }), 'loop'],
    [
      'repeats its rows under new cursors',
      ({ from = 0 }) => ({ users: Array(1000).fill({ user_id: 'b' }), next: from + 1 }),
      'loop',
    ],
    ['sends empty pages without end', ({ from = 0 }) => ({ users: [], next: from + 1 }), 'no row for 400 ms'],
    [
      'never ends',
      ({ from = 0 }) => ({
        users: Array.from({ length: 200 }, (_, at) => ({ user_id: `${from}-${at}` })),
        next: from + 1,
      }),
      'index.maxUsers',
    ],
    [
      'fails on its second page',
      ({ from }) => (from ? { error: 'oops' } : { users: [{ user_id: 'b' }], next: 'x' }),
      '"users" is missing',
    ],
    ['holds only bad rows', () => ({ users: [{ id: 'a' }] }), 'none of the 1 rows'],
  ]) {
    it(`changes nothing when a REST listing ${fault}`, async () => {
      let answer = () => ({ users: [{ user_id: 'a' }] });
      const url = await listen(async (request, response) =>
        response.end(JSON.stringify(answer(JSON.parse(await text(request).catch(() => '{}'))))),
      );
      const kit = kitWith({ stores: [rest({ url }, { timeout: 300 })], index: { maxUsers: 500 } });
      await kit.index.refresh();
      answer = page;
      expect((await rejection(kit.index.refresh())).message).to.include(said);
      expect([await find(kit, 'a'), await find(kit, 'b')]).to.deep.equal([local('a'), []]);
    });
  }

  it('indexes an Exec store', async () => {
    const kit = kitWith({
      stores: [execStore({ list: { command: 'echo', args: ['{"user_id":"u1","display_name":"Léon"}'] } })],
    });
    await kit.index.refresh();
    expect(await find(kit, 'leon')).to.deep.equal(local('u1'));
  });

  it('skips and counts bad rows, and takes the first of two with one ID', async () => {
    const kit = kitWith({
      stores: [
        listedStore('s', [
          null,
          { id: '@x' },
          { id: 'Kim', displayName: 'First', roles: 7 },
          { id: 'kim', displayName: 'Second' },
        ]),
      ],
    });
    expect((await kit.index.refresh())[0]).to.include({ listed: 1, skipped: 2 });
    expect([await find(kit, 'first'), await find(kit, 'second')]).to.deep.equal([local('kim'), []]);
    expect(kit.log.text('warn')).to.include('skipped 2');
  });

  it('refreshes by itself, recovers from a failure, and stops when it is closed', async () => {
    let listings = 0;
    const people = [async () => listings++, () => Promise.reject(new Error('down'))];
    const kit = kitWith({ stores: [listedStore('s', people)], index: { refresh: 10 } });
    await kit.start();
    await until(() => listings > 2);
    for (const id of ['kim', 'lee']) {
      people[1] = { id };
      await until(async () => (await find(kit, id).catch(() => [])).length > 0);
    }
    expect(kit.log.text('warn')).to.equal('s: down');
    await kit.close();
    const atClose = listings;
    await new Promise((resolve) => setTimeout(resolve, 60));
    expect(listings).to.equal(atClose);
  });

  it('tries again soon after a refresh that failed, however recent the listing before it', async () => {
    const people = [];
    const kit = kitWith({ stores: [listedStore('s', people)] });
    await kit.start();
    await kit.index.refresh();
    people[0] = () => Promise.reject(new Error('down'));
    await rejection(kit.index.refresh());
    people[0] = { id: 'kim' };
    await until(async () => (await find(kit, 'kim')).length > 0);
  });

  it('lists again for a refresh that is asked for while a listing runs', async () => {
    let resume;
    const people = [{ id: 'old' }, () => new Promise((resolve) => (resume = resolve))];
    const kit = kitWith({ stores: [listedStore('s', people)] });
    await kit.start();
    await until(() => resume);
    people.splice(0, 2, { id: 'new' });
    const refreshing = kit.index.refresh();
    resume();
    await refreshing;
    expect([await find(kit, 'old'), await find(kit, 'new')]).to.deep.equal([[], local('new')]);
  });

  it('gives up on a listing that hangs, and applies the others', async () => {
    const kit = kitWith({
      stores: [listedStore('hung', [never]), listedStore('s', [{ id: 'kim' }])],
      limits: { storeTimeout: 200 },
    });
    expect((await rejection(kit.index.refresh())).message).to.equal('hung: the listing gave no row for 200 ms');
    expect(await kit.directory.search({ term: 'kim' })).to.deep.equal({
      results: [{ userId: '@kim:example.org' }],
      limited: true,
    });
  });

  it('waits a moment for the first listing of a store that cannot be asked live, and never calls that "no match"', async () => {
    const kit = kitWith({ stores: [listedStore('s', [{ id: 'kim' }])] });
    expect((await rejection(kit.directory.search({ term: 'kim' }))).message).to.include('has not been listed yet');
    await kit.start();
    expect(await find(kit, 'kim')).to.deep.equal(local('kim'));
  });

  it('indexes nothing with index.enabled: false, index: false, or the directory feature off', async () => {
    const backend = await using(fakeRestBackend());
    for (const options of [
      { stores: [rest(backend)], index: { enabled: false } },
      { stores: [rest(backend, { index: false }), memoryStore({ identities: cast, index: false })] },
      { stores: [rest(backend, { endpoints: { list: '/users', directory: '' } })] },
    ]) {
      const kit = kitWith(options);
      expect(await kit.index.refresh()).to.deep.equal([]);
      expect(await rejection(kit.index.upsert('rest', { id: 'kim' }))).to.be.instanceOf(InvalidInputError);
    }
    expect(backend.calls).to.deep.equal([]);
  });

  it('refuses an upsert without a usable ID', async () => {
    expect(
      await rejection(kitWith({ stores: [listedStore('s', [])] }).index.upsert('s', { id: '@x' })),
    ).to.be.instanceOf(InvalidInputError);
  });

  it('finds nobody by address with exclude.threepid', async () => {
    const people = [{ id: 'u1', threepids: [{ medium: 'email', address: 'kim@corp.example' }] }];
    const kit = kitWith({ stores: [listedStore('s', people)], directory: { exclude: { threepid: true } } });
    await kit.index.refresh();
    for (const term of ['kim', 'kim@corp.example']) expect(await find(kit, term)).to.deep.equal([]);
  });

  it('ranks indexed, live and homeserver rows together, and names a person as the first store does', async () => {
    const homeserver = await using(
      fakeHomeserver({
        accounts: [{ userId: '@u1:example.org', displayName: 'Kimmy', avatarUrl: 'mxc://example.org/a' }],
      }),
    );
    const kit = kitWith({
      stores: [
        listedStore('hr', [
          { id: 'u1', displayName: 'Soo-jin Park' },
          { id: 'u2', displayName: 'Joakim' },
        ]),
        fixedStore('live', [{ id: 'u3', displayName: 'Kim' }]),
      ],
      homeserver: synapse({ url: homeserver.url }),
    });
    await kit.index.refresh();
    expect(
      (await kit.directory.search({ term: 'kim' }, { accessToken: homeserver.signIn('@a:example.org') })).results,
    ).to.deep.equal([
      { userId: '@u3:example.org', displayName: 'Kim' },
      { userId: '@u1:example.org', displayName: 'Soo-jin Park', avatarUrl: 'mxc://example.org/a' },
      { userId: '@u2:example.org', displayName: 'Joakim' },
    ]);
  });

  it('takes roles from the index, so that shared-role works while the backend is down', async () => {
    const backend = await using(fakeRestBackend());
    const kit = kitWith({ stores: [rest(backend)], directory: { visibility: 'shared-role' } });
    await kit.index.refresh();
    backend.behave('drop');
    const found = await kit.directory.search({ term: 'leon' }, { requester: '@kim.park:example.org' });
    expect([ids(found), found.limited]).to.deep.equal([local('leonard.okafor'), false]);
  });

  it('does not find a person by what a hidden row says', async () => {
    const stores = [
      listedStore('secret', [{ id: 'u1', displayName: 'Agent Kim', roles: ['x'] }]),
      listedStore('open', [
        { id: 'u1', displayName: 'Lee', roles: ['y'] },
        { id: 'me', roles: ['y'] },
      ]),
    ];
    const kit = kitWith({ stores, directory: { visibility: 'shared-role' } });
    await kit.index.refresh();
    const search = (term) => kit.directory.search({ term }, { requester: '@me:example.org' });
    expect([(await search('agent')).results, (await search('lee')).results]).to.deep.equal([
      [],
      [{ userId: '@u1:example.org', displayName: 'Lee' }],
    ]);
  });
});
