import { expect } from 'chai';
import fc from 'fast-check';
import { loadConfig } from '../../../adapters/config/index.js';
import { keycloakStore } from '../../../adapters/keycloak/index.js';
import { fakeServer } from '../../../adapters/testing/fake-server.js';
import { setClock } from '../../release/clock.js';
import { configFile, rejection, rounds, SEEDED, setEnv, using } from '../../support/harness.js';
import { collect, context } from '../../support/stores.js';

const usersOf = (count) =>
  Array.from({ length: count }, (_, at) => ({ id: `id${at}`, username: `u${at}`, enabled: true }));

/** The listing's routes, for what a real Keycloak cannot be made to do at will. `page` may change the users, or the page. */
async function realmWith(users, options) {
  const realm = { users, groups: [], tokens: [], page: (first, max) => realm.users.slice(first, first + max) };
  const server = await using(
    fakeServer(({ path, query, headers }) => {
      if (path.endsWith('/token'))
        return [200, { access_token: `t${realm.tokens.push('valid') - 1}`, expires_in: 300 }];
      if (realm.refusesAll || realm.tokens[headers.authorization.slice('Bearer t'.length)] !== 'valid')
        return [401, {}];
      if (path.endsWith('/count')) return [200, realm.users.length];
      return [
        200,
        path.endsWith('/groups')
          ? realm.groups.slice(Number(query.first ?? 0))
          : realm.page(Number(query.first ?? 0), Number(query.max)),
      ];
    }),
  );
  const store = await using(
    keycloakStore({ url: server.url, realm: 'corp', clientId: 'kit', clientSecret: 'marked', ...options }),
  );
  return Object.assign(realm, {
    server,
    store,
    list: async () => (await collect(store.users.list(context()))).map(({ id }) => id),
  });
}

describe('the Keycloak store', () => {
  it('lists everybody who stays exactly once, whoever comes and goes between the pages', async () => {
    const realm = await realmWith([]);
    const change = fc.record({ at: fc.nat(1200), removed: fc.nat(600), added: fc.nat(3) });
    const property = fc.asyncProperty(
      fc.integer({ min: 490, max: 1200 }),
      fc.array(change, { maxLength: 4 }),
      async (count, changes) => {
        const [before, pending] = [usersOf(count), [...changes]];
        realm.users = [...before];
        realm.page = (first, max) => {
          const page = realm.users.slice(first, first + max);
          const { at = 0, removed = 0, added = 0 } = pending.pop() ?? {};
          const newcomers = usersOf(added).map(({ id }) => ({
            id: `${id}-${pending.length}`,
            username: `${id}-${pending.length}`,
            enabled: true,
          }));
          realm.users.splice(at, removed, ...newcomers);
          return page;
        };
        const listed = await realm.list();
        const [found, stayed] = [new Set(listed), new Set(realm.users)];
        expect(before.filter((user) => stayed.has(user) && !found.has(user.username))).to.deep.equal([]);
        expect(found.size).to.equal(listed.length);
      },
    );
    await fc.assert(property, { ...SEEDED, numRuns: rounds(40) });
  });

  it('does not take a short page for the last', async () => {
    const realm = await realmWith(usersOf(700));
    realm.page = (first, max) => realm.users.slice(first, first + max).filter(({ username }) => username !== 'u7');
    expect(await realm.list()).to.have.length(699);
  });

  for (const [what, page, reason] of [
    [
      'loses its rights half way',
      (users, first, calls) => (calls === 1 ? users.slice(0, 500) : []),
      'the role view-users',
    ],
    ['gets the first page every time', (users) => users.slice(0, 500), 'the same rows for every page'],
    ['gets a user without a name', () => [{ id: 'x', enabled: true }], "other than Keycloak's JSON"],
  ])
    it(`fails a listing that ${what}`, async () => {
      const realm = await realmWith(usersOf(700));
      let calls = 0;
      realm.page = (first) => page(realm.users, first, ++calls);
      expect((await rejection(realm.list())).message).to.include(reason);
    });

  it('fails a listing in which nobody has the ID attribute, also beside disabled users and service accounts', async () => {
    const nobody = [
      { id: 'a', username: 'gone', enabled: false },
      { id: 'b', username: 'service-account-kit', enabled: true },
    ];
    const realm = await realmWith([...nobody, ...usersOf(2)], { attribute: { id: 'localpart' } });
    expect((await rejection(realm.list())).message).to.include('none of the 2 rows');
    realm.users = nobody;
    expect(await realm.list()).to.deep.equal([]);
  });

  for (const [type, role] of [
    [undefined, 'staff'],
    ['path', '/staff'],
  ])
    it(`gives the role ${role} with attribute.role.type ${type ?? 'left out'}`, async () => {
      const realm = await realmWith(usersOf(1), { attribute: { role: { type } } });
      realm.groups = [{ id: 'g', name: 'staff', path: '/staff', subGroupCount: 0 }];
      expect((await collect(realm.store.users.list(context())))[0].roles).to.deep.equal([role]);
    });

  it('lists an empty realm', async () => {
    expect(await (await realmWith([])).list()).to.deep.equal([]);
  });

  it('renews its token before that expires, and once after a 401', async () => {
    const realm = await realmWith(usersOf(1));
    const tokensAfterListing = async () => (await realm.list(), realm.tokens.length);
    expect([await tokensAfterListing(), await tokensAfterListing()]).to.deep.equal([1, 1]);
    setClock(Date.now() + 250_000);
    expect(await tokensAfterListing()).to.equal(2);
    realm.tokens[1] = 'revoked';
    expect(await tokensAfterListing()).to.equal(3);
    realm.refusesAll = true;
    expect([(await rejection(realm.list())).message.includes('answered 401'), realm.tokens.length]).to.deep.equal([
      true,
      4,
    ]);
  });

  it('takes its secret from the environment, and needs its keys only when it is on', async () => {
    const { server } = await realmWith(usersOf(1));
    setEnv({ KEYCLOAK_SECRET: 'a&b' });
    const keycloak = {
      enabled: true,
      url: server.url,
      realm: 'corp',
      clientId: 'kit',
      clientSecret: '${KEYCLOAK_SECRET}',
    };
    const [store] = (await loadConfig(configFile({ keycloak }))).stores;
    await collect((await using(store)).users.list(context()));
    expect(new URLSearchParams(server.calls[0].body).get('client_secret')).to.equal('a&b');
    await loadConfig(configFile({ keycloak: { enabled: false } }));
    expect((await rejection(loadConfig(configFile({ keycloak: { enabled: true } })))).message).to.include(
      'keycloak.realm',
    );
  });
});
