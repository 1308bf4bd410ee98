import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { expect } from 'chai';
import { cast, fakeRestBackend } from '../../adapters/testing/index.js';
import { call, rejection, until } from '../support/harness.js';
import { email, ids, local } from '../support/stores.js';
import { ModuleStage } from './module-stage.js';
import { logIn, matrixClient } from './services.js';

describe('logging in to a real Synapse', () => {
  let stage;
  before(() => (stage = new ModuleStage()));
  after(() => stage.close());
  const refusal = async (login) => (await rejection(login)).httpStatus;

  async function theWholeStory({ url, alice, admin }) {
    const userId = '@leon.marchand:example.org';
    expect((await admin('leon.marchand')).errcode).to.equal('M_NOT_FOUND');
    expect((await alice.searchUserDirectory({ term: 'leon' })).results).to.deep.include({
      user_id: userId,
      display_name: 'Léon Marchand',
    });
    expect(await alice.getProfileInfo(userId)).to.deep.equal({ displayname: 'Léon Marchand' });
    const { room_id: roomId } = await alice.createRoom({});
    await alice.invite(roomId, userId);

    const leon = await logIn(
      url,
      { type: 'm.id.thirdparty', medium: 'email', address: 'Leon.Marchand@corp.example' },
      'leon.marchand-password',
    );
    expect([leon.getUserId(), (await admin('leon.marchand')).displayname]).to.deep.equal([userId, 'Léon Marchand']);
    expect((await leon.getThreePids()).threepids.map(({ address }) => address)).to.deep.equal([
      'leon.marchand@corp.example',
    ]);
    const { body } = await call(`${url}/_matrix/client/v3/sync`, { method: 'GET', token: leon.getAccessToken() });
    expect(Object.keys(body.rooms.invite)).to.deep.equal([roomId]);
    await leon.joinRoom(roomId);
    expect((await alice.getJoinedRoomMembers(roomId)).joined[userId].display_name).to.equal('Léon Marchand');
  }

  describe('with a REST store', () => {
    let backend, site;
    const asKim = (identifier = 'kim.park') => logIn(site.url, identifier, 'kim.park-password');
    const as = (name) => logIn(site.url, name, `${name}-password`);
    const found = async (term) => ids(await site.alice.searchUserDirectory({ term }));

    before(async () => {
      const odd = ['admin', '12345', '_hidden', 'zoë', 'elder'].map((username) => ({
        username,
        password: `${username}-password`,
      }));
      const withAddresses = Object.entries({
        newcomer: ['Held.Strauß@corp.example', 'newcomer@corp.example'],
        'ana@corp.example': ['ana@corp.example'],
        'bea@corp.example': ['bea@corp.example'],
        cem: ['cem@corp.example'],
      }).map(([username, addresses]) => ({
        username,
        password: `${username}-password`,
        threepids: addresses.map(email),
      }));
      backend = await stage.keep(fakeRestBackend({ people: [...cast, ...odd, ...withAddresses] }));
      const stores = {
        rest: { enabled: true, host: backend.url, endpoints: { list: '/users' } },
        'auth.rewrite.user.rules': [{ regex: '.+@corp\\.example', medium: 'email' }],
        'directory.exclude.homeserver': true,
      };
      const log = {
        version: 1,
        handlers: { console: { class: 'logging.StreamHandler' } },
        root: { level: 'WARNING', handlers: ['console'] },
        disable_existing_loggers: false,
        loggers: { 'synapse.http.client': { level: 'DEBUG' } },
      };
      site = await stage.deploy(
        stores,
        { sync_display_name: true, timeout: '6s' },
        { log_config: stage.file('log.yaml', JSON.stringify(log)) },
      );
    });
    afterEach(() => backend.behave('ok'));

    it('lets Alice find and invite Léon, who then logs in by e-mail address and joins', () => theWholeStory(site));

    it('gives one account, named at the first try, however Kim says who she is', async () => {
      const byPhone = { type: 'm.id.phone', country: 'GB', phone: '020 7946 0018', number: '020 7946 0018' };
      for (const identifier of ['Kim.Park', 'kim.park', '@KIM.PARK:example.org', 'kim.park@corp.example', byPhone]) {
        const kim = await asKim(identifier);
        expect([kim.getUserId(), (await site.admin('kim.park')).displayname]).to.deep.equal([
          '@kim.park:example.org',
          'Kim Park',
        ]);
      }
      expect((await as('zoë')).getUserId()).to.equal('@zo=c3=ab:example.org');
    });

    it('opens an old account whose ID has capitals, and creates no second one', async () => {
      // Synapse no longer registers such an ID.
      const insert = "INSERT INTO users (name, creation_ts, approved) VALUES ('@Elder:example.org', 1, 1)";
      const script = 'import sqlite3, sys; sqlite3.connect(sys.argv[1], isolation_level=None).execute(sys.argv[2])';
      execFileSync('python3', ['-c', script, resolve(site.synapse.data, 'homeserver.db'), insert]);
      expect((await as('elder')).getUserId()).to.equal('@Elder:example.org');
      expect((await site.admin('elder')).errcode).to.equal('M_NOT_FOUND');
    });

    it('lets in all of several first logins that arrive at once', async () => {
      const clients = await Promise.all([1, 2, 3, 4].map(() => as('siobhan')));
      expect(clients.map((client) => client.getUserId())).to.deep.equal(Array(4).fill('@siobhan:example.org'));
      expect((await site.admin('siobhan')).threepids).to.have.length(1);
    });

    const addressesOf = async (name) => (await site.admin(name)).threepids.map(({ address }) => address);
    const byAddress = (address, password) => logIn(site.url, { type: 'm.id.thirdparty', ...email(address) }, password);
    async function holder(name, address) {
      await site.synapse.register(name);
      await site.admin(name, { threepids: [email(address)] });
    }

    it('leaves an address with the account that holds it, however the store spells it', async () => {
      await holder('u60', 'held.strauss@corp.example');
      await as('newcomer');
      expect([await addressesOf('u60'), await addressesOf('newcomer')]).to.deep.equal([
        ['held.strauss@corp.example'],
        ['newcomer@corp.example'],
      ]);
    });

    it('creates no account named after an address that another account holds', async () => {
      await holder('u61', 'ana@corp.example');
      expect(await refusal(byAddress('Ana@corp.example', 'ana@corp.example-password'))).to.equal(403);
      expect((await site.admin('ana=40corp.example')).errcode).to.equal('M_NOT_FOUND');
      await site.admin('u61', { password: 'ana@corp.example-password' });
      expect((await byAddress('ana@corp.example', 'ana@corp.example-password')).getUserId()).to.equal(
        '@u61:example.org',
      );
    });

    it('opens such an account if it exists or the address is free, and one with a name of its own in any case', async () => {
      const idOf = async (name, address) => (await byAddress(address, `${name}-password`)).getUserId();
      expect(await idOf('bea@corp.example', 'bea@corp.example')).to.equal('@bea=40corp.example:example.org');
      await holder('u62', 'bea@corp.example');
      expect(await idOf('bea@corp.example', 'bea@corp.example')).to.equal('@bea=40corp.example:example.org');
      await holder('u63', 'cem@corp.example');
      expect([await idOf('cem', 'cem@corp.example'), await addressesOf('u63')]).to.deep.equal([
        '@cem:example.org',
        ['cem@corp.example'],
      ]);
    });

    it('keeps the name in step with the store', async () => {
      await as('chall');
      backend.people = backend.people.map((person) =>
        person.username === 'chall' ? { ...person, displayName: 'Chris Hall' } : person,
      );
      expect(await (await as('chall')).getProfileInfo('@chall:example.org')).to.include({ displayname: 'Chris Hall' });
    });

    it("confirms an action with the user's own password, and with nobody else's", async () => {
      const kim = await asKim();
      const confirm = async (user, password) => {
        const { session } = (await rejection(kim.deleteMultipleDevices([]))).data;
        return kim.deleteMultipleDevices([], {
          type: 'm.login.password',
          session,
          identifier: { type: 'm.id.user', user },
          password,
        });
      };
      expect([
        await refusal(confirm('@kim.park:example.org', 'wrong')),
        await refusal(confirm('skjaer', 'skjaer-password')),
      ]).to.deep.equal([401, 403]);
      expect(await confirm('@kim.park:example.org', 'kim.park-password')).to.deep.equal({});
    });

    it('refuses a wrong password, and without asking the store a foreign domain, an escaped capital and a denied ID', async () => {
      expect(await refusal(logIn(site.url, 'kim.park', 'wrong'))).to.equal(403);
      backend.calls.length = 0;
      for (const login of [() => asKim('@kim.park:other.example'), () => asKim('=4bim.park'), () => as('admin')])
        expect(await refusal(login())).to.equal(403);
      expect(backend.calls).to.deep.equal([]);
      expect((await logIn(site.url, 'admin', 'admin-local')).getUserId()).to.equal('@admin:example.org');
    });

    it('refuses a locked or deactivated account, by name and by address', async () => {
      for (const [name, change] of [
        ['jnunez', { locked: true }],
        ['pvdberg', { deactivated: true }],
      ]) {
        await as(name);
        await site.admin(name, change);
        for (const identifier of [
          name,
          { type: 'm.id.thirdparty', medium: 'email', address: `${name}@corp.example` },
        ]) {
          expect(await refusal(logIn(site.url, identifier, `${name}-password`))).to.equal(403);
        }
      }
      await site.synapse.says(/the account is locked[^]*the account is deactivated/);
    });

    it('says why Synapse will not register a name', async () => {
      for (const name of ['12345', '_hidden']) expect(await refusal(as(name))).to.equal(403);
      await site.synapse.says(
        /@12345:example.org .* will not register that ID: Numeric[^]*@_hidden:example.org .*: User ID may not begin with _/,
      );
    });

    it('logs an outage as one when the store is an ordinary web site, and local passwords still work', async () => {
      backend.behave('rubbish');
      expect(await refusal(asKim())).to.equal(403);
      await site.synapse.says(/Store logins are unavailable.*answered 503/);
      await site.kit.says(/POST http:\S+auth\/login answered 200 with HTML or XML, not JSON; expected JSON such as/);
      expect((await logIn(site.url, 'alice', 'alice-local')).getUserId()).to.equal('@alice:example.org');
    });

    it('serves other requests while a login hangs, and then gives up on it', async () => {
      backend.behave('hang');
      backend.calls.length = 0;
      let over = false;
      const login = refusal(asKim()).finally(() => (over = true));
      await until(() => backend.calls.length > 0);
      await site.alice.whoami();
      expect([over, await login]).to.deep.equal([false, 403]);
      await site.synapse.says(/gave no answer within 6 s/);
    });

    it('has search follow a registration, a new name and a deactivation, with no listing in between', async () => {
      const accessToken = await site.synapse.register('u77', { displayname: 'Ottilie Wren' });
      await until(async () => (await found('ottilie')).length === 1);
      await matrixClient({ baseUrl: site.url, accessToken, userId: '@u77:example.org' }).setDisplayName('Odalys Wren');
      await until(async () => (await found('odalys')).length === 1);
      expect(await found('ottilie')).to.deep.equal([]);
      await site.admin('u77', { deactivated: true });
      await until(async () => (await found('wren')).length === 0);
      expect(await found('pieter')).to.deep.equal([]);
    });

    it('fails no Synapse request while the kit is down, and its next listing repairs what was missed', async () => {
      await site.kit.stop();
      await site.synapse.register('u78', { displayname: 'Quillon Ash' });
      await site.synapse.says(/only after the kit's next listing/);
      expect((await logIn(site.url, 'u78', 'u78-local')).getUserId()).to.equal('@u78:example.org');
      await (await site.startKit()).says(/homeserver: indexed/);
      expect(await found('quillon')).to.deep.equal(local('u78'));
    });

    it('has written no password and no secret to either log', () => {
      expect(site.synapse.stderr).to.include('check_credentials');
      expect(site.synapse.stderr + site.kit.stderr).not.to.match(/-password|-local\b|marked-secret/);
    });
  });

  describe('with an Exec store', () => {
    let site;
    before(async () => {
      const script = (action, more) => ({
        command: resolve('examples/exec/store.py'),
        args: [action],
        input: 'json',
        ...more,
      });
      const exec = {
        enabled: true,
        auth: script('login', { output: 'json' }),
        'identity.lookup.bulk': script('lookup', { persistent: true }),
        'profile.displayName': script('profile'),
        list: script('list'),
      };
      const auth = {
        command: 'sh',
        args: ['-c', '[ "$NAME:$PASSWORD" = envuser:right ]'],
        env: { NAME: '{localpart}', PASSWORD: '{password}' },
      };
      site = await stage.deploy({ exec, stores: [{ type: 'exec', name: 'silent', auth }] });
      await site.kit.says(/exec: indexed/);
    });

    it('lets Alice find and invite Léon, who then logs in by e-mail address and joins', () => theWholeStory(site));

    it('lets the status of a silent script decide', async () => {
      expect(await refusal(logIn(site.url, 'envuser', 'wrong'))).to.equal(403);
      expect((await logIn(site.url, 'envuser', 'right')).getUserId()).to.equal('@envuser:example.org');
    });

    it('leaves a name that the user has chosen alone, without sync_display_name', async () => {
      await (await logIn(site.url, 'kim.park', 'kim.park-password')).setDisplayName('Kimmy');
      await logIn(site.url, 'kim.park', 'kim.park-password');
      expect(await site.alice.getProfileInfo('@kim.park:example.org')).to.include({ displayname: 'Kimmy' });
    });
  });
});
