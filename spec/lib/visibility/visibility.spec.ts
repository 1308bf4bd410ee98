import { expect } from 'chai';
import { memoryStore } from '../../../adapters/memory/index.js';
import { restStore } from '../../../adapters/rest/index.js';
import { synapse } from '../../../adapters/synapse/index.js';
import { fakeHomeserver, fakeRestBackend } from '../../../adapters/testing/index.js';
import { InvalidInputError } from '../../../lib/index.js';
import { kitWith, rejection, using } from '../../support/harness.js';
import { fixedStore, ids, local, never } from '../../support/stores.js';

describe('visibility', () => {
  const requester = '@alice:example.org';
  const crowd = (prefix, count, roles) =>
    Array.from({ length: count }, (_, at) => ({ username: `${prefix}${at}`, displayName: 'Kim Park', roles }));
  const people = [
    { username: 'alice', roles: ['red'] },
    ...crowd('bridge_', 300, ['blue']),
    ...crowd('staff', 4, ['red', 'green']),
  ];

  const kinds = {
    'a live store': async (directory) =>
      kitWith({ stores: [memoryStore({ identities: people, index: false })], directory }),
    'the index': async (directory) => {
      const kit = kitWith({
        stores: [memoryStore({ identities: [...crowd('bridge_x', 2000, ['blue']), ...people] })],
        directory,
      });
      await kit.index.refresh();
      return kit;
    },
  };
  for (const [kind, create] of Object.entries(kinds)) {
    for (const [rule, directory] of Object.entries({
      hide: { hide: ['@bridge_*'] },
      'hide with a glob that is no prefix': { hide: ['@b?idge*:example.org'] },
      'shared-role': { visibility: 'shared-role' },
      canSee: { canSee: (who, user) => who === requester && user.roles.includes('red') },
      'an async canSee': { canSee: async (_, user) => user.userId.startsWith('@staff') },
    })) {
      it(`${rule} fills the limit from ${kind} though most matches are hidden`, async () => {
        const kit = await create(directory);
        const three = await kit.directory.search({ term: 'kim', limit: 3 }, { requester });
        expect([ids(three), three.limited]).to.deep.equal([local('staff0', 'staff1', 'staff2'), true]);
        // Nor may `limited` betray that hidden people match.
        expect((await kit.directory.search({ term: 'kim', limit: 4 }, { requester })).limited).to.equal(false);
        expect(await kit.directory.search({ term: 'bridge' }, { requester })).to.deep.equal({
          results: [],
          limited: false,
        });
      });
    }
  }

  it('refuses a search without a requester when it matters who asks', async () => {
    for (const directory of [{ visibility: 'shared-role' }, { canSee: () => true }]) {
      expect(await rejection(kitWith({ directory }).directory.search({ term: 'kim' }))).to.be.instanceOf(
        InvalidInputError,
      );
    }
  });

  it("asks a REST store for the roles that its search rows lack, and leaves the homeserver's rows alone", async () => {
    const backend = await using(fakeRestBackend());
    const homeserver = await using(fakeHomeserver({ accounts: [{ userId: '@leona:partner.example' }] }));
    const { directory } = kitWith({
      stores: [restStore({ host: backend.url })],
      homeserver: synapse({ url: homeserver.url }),
      directory: { visibility: 'shared-role' },
    });
    const found = await directory.search({ term: 'leon' }, { accessToken: homeserver.signIn('@kim.park:example.org') });
    expect(ids(found)).to.deep.equal(local('leonard.okafor', '@leona:partner.example'));
  });

  it('shows nobody from a store while roles cannot be read', async () => {
    const backend = await using(fakeRestBackend());
    backend.behave('fail', 'roles');
    const { directory } = kitWith({
      stores: [restStore({ host: backend.url })],
      directory: { visibility: 'shared-role' },
    });
    expect(await directory.search({ term: 'leon' }, { requester: '@kim.park:example.org' })).to.deep.equal({
      results: [],
      limited: true,
    });
  });

  it('takes neither name nor rank from a hidden row of a person who is shown', async () => {
    const { directory } = kitWith({
      stores: [
        fixedStore('secret', [{ id: 'b', displayName: 'Kim' }]),
        fixedStore('open', [
          { id: 'a', displayName: 'Kim Park' },
          { id: 'b', displayName: 'Kimberly' },
        ]),
      ],
      directory: { canSee: (_, { source }) => source === 'open' },
    });
    const names = async (limit) =>
      (await directory.search({ term: 'kim', limit }, { requester })).results.map((row) => row.displayName);
    expect([await names(1), await names(2)]).to.deep.equal([['Kim Park'], ['Kim Park', 'Kimberly']]);
  });

  for (const [fault, canSee] of Object.entries({ throws: () => JSON.parse('{'), hangs: never })) {
    it(`shows nobody when canSee ${fault}`, async () => {
      const kit = kitWith({ stores: [fixedStore('s', [{ id: 'kim' }])], directory: { canSee, timeout: 50 } });
      expect(await kit.directory.search({ term: 'kim' }, { requester })).to.deep.equal({ results: [], limited: true });
      expect(kit.log.text('warn')).to.include('directory.canSee:');
    });
  }
});
