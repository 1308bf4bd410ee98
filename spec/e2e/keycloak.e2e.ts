import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { keycloakStore } from '../../adapters/keycloak/index.js';
import { cast, storeLaws } from '../../adapters/testing/index.js';
import { blocksOf } from '../support/docs.js';
import { rejection, until } from '../support/harness.js';
import { asAdministrator, CLIENT_SECRET, realmFile, tokenFrom } from '../support/keycloak-realm.js';
import { runCommand } from '../support/process.js';
import { collect, context, email, ids, local, phone } from '../support/stores.js';
import { launchChromium } from './browser.js';
import { ModuleStage, secret } from './module-stage.js';
import { kitWith } from './patient.js';
import { freePort } from './ports.js';
import { matrixClient } from './services.js';

const addressesOf = ({ threepids }, wanted) =>
  threepids.filter(({ medium }) => medium === wanted).map(({ address }) => address);
const withPassword = (username, firstName, more) => ({
  username,
  firstName,
  lastName: 'Tester',
  email: `${firstName.toLowerCase()}@corp.example`,
  credentials: [{ type: 'password', value: 'pw' }],
  ...more,
});
const TEAMS = Array.from({ length: 12 }, (_, at) => ({ name: `team${at + 10}` }));

const realmFor = (callback) => ({
  bruteForceProtected: true,
  failureFactor: 1,
  waitIncrementSeconds: 900,
  groups: [
    ...[...new Set(cast.map(({ roles }) => roles[0]))].map((name) => ({ name })),
    { name: 'staff', subGroups: [{ name: 'R/D', subGroups: TEAMS }] },
  ],
  clients: [{ clientId: 'synapse', secret: CLIENT_SECRET, redirectUris: [callback] }],
  users: [
    ...cast.map((each) => ({
      username: each.username,
      firstName: each.displayName.split(' ')[0],
      lastName: each.displayName.split(' ').slice(1).join(' '),
      email: addressesOf(each, 'email')[0],
      attributes: { phoneNumber: addressesOf(each, 'msisdn'), department: each.keywords },
      groups: each.roles.map((role) => `/${role}`),
    })),
    withPassword('zoë', 'Zoe', { groups: ['/staff/R/D/team21'], attributes: { matrixId: ['Zoe Z'] } }),
    withPassword('_under', 'Under'),
    { username: 'gone', enabled: false, firstName: 'Gone', email: 'gone@corp.example' },
    { username: 'claimer', firstName: 'Claimer', email: 'boss@corp.example', emailVerified: false },
    ...['Twin', 'twin'].map((id, at) => ({
      username: `twin${at}`,
      email: `twin${at}@corp.example`,
      attributes: { matrixId: [id] },
    })),
  ],
});

describe('the Keycloak store on a real Keycloak', () => {
  let stage, url, manual, synapsePort;
  const admin = (method, path, body) => asAdministrator(url, method, path, body);
  after(() => stage.close());
  before(async () => {
    stage = new ModuleStage();
    const port = await freePort();
    [url, synapsePort] = [`http://127.0.0.1:${port}`, await freePort()];
    await stage.start(resolve('spec/services/keycloak'), [port, join(stage.root, 'keycloak')], url);
    await until(() => admin('GET', '/master').catch(() => false), 120_000);
    await admin('POST', '', realmFile('corp', realmFor(`http://127.0.0.1:${synapsePort}/*`)));
    await admin('PUT', '/corp/users/profile', {
      ...(await admin('GET', '/corp/users/profile')),
      unmanagedAttributePolicy: 'ADMIN_EDIT',
    });
    const attribute = { phone: 'phoneNumber', keywords: 'department' };
    manual = { ...load(blocksOf('docs/keycloak.md', 'yaml')[0]).keycloak, url, clientSecret: CLIENT_SECRET, attribute };
  });

  const storeWith = (more) => keycloakStore({ ...manual, ...more });
  async function kitOn(more, isListed) {
    const kit = kitWith({ stores: [storeWith(more)] });
    if (isListed) await kit.index.refresh();
    const search = async (term) => ids(await kit.directory.search({ term }));
    const ownersOf = async (...threepids) => (await kit.identity.lookup(threepids)).map(({ userId }) => userId);
    return { kit, search, ownersOf };
  }

  for (const { name, run } of storeLaws({
    capabilities: ['directory', 'identity', 'profile', 'users'],
    create: () => storeWith(),
    createBroken: async () => storeWith({ url: `http://127.0.0.1:${await freePort()}` }),
  }))
    it(name, run);

  for (const isListed of [true, false]) {
    const path = isListed ? 'from the index' : 'live';

    it(`knows no disabled user, no service account and no address that is not verified, ${path}`, async () => {
      const { kit, search, ownersOf } = await kitOn({}, isListed);
      for (const term of ['gone', 'service-account-kit', 'boss@corp.example', 'corp', 'zoe@c_rp'])
        expect(await search(term), term).to.deep.equal([]);
      expect(await ownersOf(email('gone@corp.example'), email('boss@corp.example'))).to.deep.equal([]);
      for (const userId of local('gone', 'service-account-kit'))
        expect(await kit.profile.get(userId)).to.equal(undefined);
      const trusting = await kitOn({ trustUnverifiedEmail: true }, isListed);
      expect(await trusting.ownersOf(email('Boss@corp.example'))).to.deep.equal(local('claimer'));
    });

    it(`finds people by name, address and number, ${path}`, async () => {
      const { search, ownersOf } = await kitOn({}, isListed);
      for (const term of ['Park, Kim', 'kim.park@corp.example', '+442079460018'])
        expect((await search(term))[0], term).to.equal(local('kim.park')[0]);
      expect(await ownersOf(phone('442079460018'))).to.deep.equal(local('kim.park'));
    });

    it(`takes the ID from an attribute, and nobody who shares theirs, ${path}`, async () => {
      const { kit, search, ownersOf } = await kitOn({ attribute: { id: 'matrixId' } }, isListed);
      expect([await search('tester'), await search('twin'), await ownersOf(email('twin0@corp.example'))]).to.deep.equal(
        [local('zoe=20z'), [], []],
      );
      expect([
        (await kit.profile.get(local('zoe=20z')[0])).displayName,
        await kit.profile.get(local('twin')[0]),
      ]).to.deep.equal(['Zoe Tester', undefined]);
    });
  }

  for (const [type, roles] of [
    ['name', ['R/D', 'staff', 'team21']],
    ['path', ['/staff', '/staff/R/D', '/staff/R/D/team21']],
  ])
    it(`gives the roles ${roles.join(', ')} in a listing, a search and a profile`, async () => {
      const store = storeWith({ attribute: { role: { type } } });
      const listed = (await collect(store.users.list(context()))).find(({ id }) => id === 'zoë');
      const { users } = await store.directory.search({ by: 'name', term: 'zoe', limit: 10 }, context());
      const profile = await kitWith({ stores: [store] }).profile.get(local('zo=c3=ab')[0]);
      expect([listed.roles, users[0].roles, profile.roles]).to.deep.equal([roles, roles, roles]);
    });

  it('takes too few rights for an outage that names the role, and never for an empty realm', async () => {
    const store = storeWith({ clientId: 'blind' });
    kitWith({ stores: [store] });
    const kim = { userId: '@kim.park:example.org', localpart: 'kim.park', username: 'kim.park', domain: 'example.org' };
    for (const ask of [
      () => collect(store.users.list(context())),
      () => store.profile.getProfile(kim, ['displayName'], context()),
      () => store.identity.lookup([email('kim.park@corp.example')], context()),
      () => store.directory.search({ by: 'name', term: 'kim', limit: 10 }, context()),
    ])
      expect((await rejection(ask())).message).to.include('the role view-users');
  });

  it('keeps somebody who is locked out for a while by wrong passwords', async () => {
    const [{ id }] = await admin('GET', '/corp/users?username=chall');
    await until(async () => {
      await tokenFrom(url, 'corp', {
        grant_type: 'password',
        client_id: 'admin-cli',
        username: 'chall',
        password: 'a guess',
      });
      return (await admin('GET', `/corp/attack-detection/brute-force/users/${id}`)).disabled;
    });
    const { kit, search } = await kitOn({}, true);
    expect([await search('chall'), (await kit.profile.get(local('chall')[0])).displayName]).to.deep.equal([
      local('chall'),
      'Christopher Hall',
    ]);
  });

  it('loses nobody when others are deleted during a listing', async () => {
    const names = Array.from({ length: 520 }, (_, at) => `user${1000 + at}`);
    await admin('POST', '', realmFile('large', { users: names.map((username) => ({ username })) }));
    const store = storeWith({ realm: 'large', attribute: {} });
    kitWith({ stores: [store] });
    const listed = [];
    for await (const { id } of store.users.list(context()))
      if (listed.push(id) === 1)
        for (const user of await admin('GET', '/large/users?max=3')) await admin('DELETE', `/large/users/${user.id}`);
    expect(listed).to.deep.equal(names);
  });

  for (const [wrong, finding] of [
    [{}, /^ok +keycloak listing +39 people/m],
    [{ realm: 'crop' }, /^FAULT +keycloak .*There is no realm "crop"/m],
    [{ clientSecret: 'marked-wrong' }, /^FAULT +keycloak .*clientId and clientSecret/m],
    [{ clientId: 'blind' }, /^FAULT +keycloak .*the role view-users/m],
    [{ clientId: 'bare' }, /^FAULT +keycloak .*the role view-users/m],
    [{ attribute: { phone: 'mobile' } }, /^warn +keycloak .*the attribute "mobile"/m],
  ])
    it(`has check say ${finding.source} for ${JSON.stringify(wrong)}`, async () => {
      const { stdout, stderr } = await runCommand(['check', '-c', stage.config({ keycloak: { ...manual, ...wrong } })]);
      expect(stdout + stderr)
        .to.match(finding)
        .and.not.include('marked');
    });

  describe('with a real Synapse that logs in through it', () => {
    let site, browser, zoe;
    const appUrl = () => `${site.synapse.url}/_matrix/client/versions`;
    after(() => browser?.close());
    before(async () => {
      browser = await launchChromium();
      const [provider] = load(
        blocksOf('docs/keycloak.md', 'yaml').find((text) => text.startsWith('oidc_providers')),
      ).oidc_providers;
      const own = `http://127.0.0.1:${synapsePort}/`;
      const config = {
        public_baseurl: own,
        sso: { client_whitelist: [own] },
        oidc_providers: [
          { ...provider, issuer: `${url}/realms/corp`, client_secret: CLIENT_SECRET, skip_verification: true },
        ],
      };
      site = await stage.deploy({ keycloak: manual, accounts: { leavers: 'lock', grace: 0 } }, {}, config, {
        synapsePort,
      });
      await site.kit.says(/keycloak: indexed/);
    });

    async function logInAs(name) {
      const page = await browser.newPage();
      await page.goto(
        `${site.synapse.url}/_matrix/client/v3/login/sso/redirect?redirectUrl=${encodeURIComponent(appUrl())}`,
      );
      await page.fill('#username', name);
      await page.fill('#password', 'pw');
      await page.click('#kc-login');
      await page.waitForURL(/loginToken=/);
      const token = new URL(page.url()).searchParams.get('loginToken');
      await page.close();
      const { user_id: userId, access_token: accessToken } = await matrixClient({ baseUrl: site.url }).loginRequest({
        type: 'm.login.token',
        token,
      });
      return matrixClient({ baseUrl: site.url, userId, accessToken });
    }

    for (const [name, term] of [
      ['_under', 'under tester'],
      ['zoë', 'zoe tester'],
    ])
      it(`finds and invites ${name}, who then logs in and has that invite waiting`, async () => {
        const [found] = ids(await site.alice.searchUserDirectory({ term }));
        const { room_id: roomId } = await site.alice.createRoom({ invite: [found] });
        zoe = await logInAs(name);
        const { rooms } = await zoe.http.authedRequest('GET', '/sync');
        expect([zoe.getUserId(), Object.keys(rooms.invite)]).to.deep.equal([found, [roomId]]);
      });

    it('locks the account of somebody who is disabled there', async () => {
      const sync = () => runCommand(['sync', '-c', stage.config(site.settings)], { env: { KIT_SECRET: secret } });
      await sync();
      const [user] = await admin('GET', '/corp/users?email=zoe@corp.example');
      await admin('PUT', `/corp/users/${user.id}`, { enabled: false });
      expect((await sync()).stdout).to.match(/^locked +@zo=c3=ab:example.org: gone from keycloak/);
      expect((await rejection(zoe.getJoinedRooms())).errcode).to.equal('M_USER_LOCKED');
    });
  });
});
