import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import pg from 'pg';
import { loadConfig } from '../../adapters/config/index.js';
import { synapseSqlStore } from '../../adapters/sql/index.js';
import { storeLaws } from '../../adapters/testing/index.js';
import { call, rejection, until } from '../support/harness.js';
import { email, ids, local } from '../support/stores.js';
import { kitWith, SEARCH_TIMEOUT } from './patient.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

for (const type of ['postgresql', 'sqlite']) {
  describe(`synapseSql on a real Synapse's ${type}`, () => {
    const people = [
      {
        username: 'kim',
        displayName: 'Kim Park',
        avatarUrl: 'mxc://example.org/kim',
        threepids: [email('kim@corp.example'), { medium: 'msisdn', address: '442079460018' }],
      },
      { username: 'leon', displayName: 'Léon Marchand', threepids: [email('leon@corp.example')] },
    ];
    let stage, postgres, port, connection;

    before(async () => {
      stage = new Stage();
      port = await freePort();
      const file = join(stage.root, 'synapse.db');
      const server = { host: '127.0.0.1', port, user: 'postgres', database: 'postgres' };
      if (type === 'postgresql') postgres = await stage.postgres(port);
      connection = postgres ? `//127.0.0.1:${port}/postgres?user=postgres` : file;
      const bridge = {
        id: 'bridge',
        url: null,
        as_token: 'bridge-token',
        hs_token: 'x',
        sender_localpart: 'bridge',
        namespaces: { users: [{ exclusive: true, regex: '@bridge_.*' }] },
      };
      const synapse = await stage.synapse({
        database: postgres ? { name: 'psycopg2', args: server } : { name: 'sqlite3', args: { database: file } },
        allow_guest_access: true,
        app_service_config_files: [stage.file('bridge.yaml', JSON.stringify(bridge))],
      });
      const token = await synapse.register('admin', { admin: true });
      async function ask(method, path, body, as = token) {
        const answer = await call(synapse.url + path, { method, token: as, body });
        expect(answer.status, JSON.stringify(answer.body)).to.be.below(300);
      }
      const put = (name, body) => ask('PUT', `/_synapse/admin/v2/users/@${name}:example.org`, body);
      for (const { username, displayName, avatarUrl, threepids } of people)
        await put(username, { displayname: displayName, avatar_url: avatarUrl, threepids });
      for (const [name, state] of Object.entries({
        locked: { locked: true },
        gone: { deactivated: true },
        support: { user_type: 'support' },
      })) {
        await put(name, { displayname: `Kim ${name}`, threepids: [email(`${name}@corp.example`)] });
        await put(name, state);
      }
      await ask('POST', '/_matrix/client/v3/register?kind=guest', {});
      await ask(
        'POST',
        '/_matrix/client/v3/register',
        { type: 'm.login.application_service', username: 'bridge_kim', inhibit_login: true },
        'bridge-token',
      );

      // What today's Synapse no longer makes: an ID with capitals, and a remote profile under a local user's localpart.
      const old = [
        "INSERT INTO users (name) VALUES ('@Old:example.org'), ('@bare:example.org')",
        "INSERT INTO user_threepids VALUES ('@Old:example.org', 'email', 'old@corp.example', 0, 0)",
        "INSERT INTO profiles (user_id, full_user_id, displayname) VALUES ('bare', '@bare:other.example', 'Kim Remote')",
      ].join(';');
      if (!postgres) return void new Sqlite(file).exec(old).close();
      const client = new pg.Client(server);
      await client.connect();
      await client.query(old).finally(() => client.end());
    });
    after(() => stage.close());

    const laws = storeLaws({
      people,
      capabilities: ['directory', 'identity', 'profile', 'users'],
      create: () => synapseSqlStore({ type, connection }),
      createBroken: async () =>
        synapseSqlStore({
          type,
          connection: postgres ? connection.replace(port, await freePort()) : `${connection}.missing`,
        }),
    });
    for (const { name, run } of laws) it(name, run);

    for (const index of [true, false]) {
      it(`gives active local accounts only, with their avatars and addresses, ${index ? 'indexed' : 'live'}`, async () => {
        const kit = kitWith(
          await loadConfig(
            stage.config({
              synapseSql: { enabled: true, type, connection, index, legacyRoomNames: false },
              directory: { timeout: SEARCH_TIMEOUT },
            }),
          ),
        );
        expect((await kit.index.refresh()).map(({ listed }) => listed)).to.deep.equal(index ? [5] : []);
        for (const term of ['kim', 'kim@corp', '+44 20 7946 0018'])
          expect((await kit.directory.search({ term })).results).to.deep.equal([
            { userId: '@kim:example.org', displayName: 'Kim Park', avatarUrl: 'mxc://example.org/kim' },
          ]);
        for (const term of ['corp.example', 'example', 'remote'])
          expect(ids(await kit.directory.search({ term }))).to.deep.equal([]);
        const asked = ['locked', 'gone', 'support', 'old'].map((name) => email(`${name}@corp.example`));
        expect((await kit.identity.lookup(asked)).map(({ userId }) => userId)).to.deep.equal(local('Old'));
        expect(ids(await kit.directory.search({ term: 'old@corp.example' }))).to.deep.equal(local('Old'));
        expect(await kit.profile.get('@locked:example.org')).to.equal(undefined);
      });
    }

    if (type === 'sqlite') return;
    it('rides out a restart of the database', async () => {
      const kit = kitWith({ stores: [synapseSqlStore({ type, connection })] });
      const owners = () => kit.identity.lookup([email('leon@corp.example')]);
      await Promise.all([kit.index.refresh(), owners()]);
      await postgres.stop('SIGINT');
      expect((await rejection(owners())).message).to.include('Check synapseSql.connection');
      expect(ids(await kit.directory.search({ term: 'leon' }))).to.deep.equal(local('leon'));
      postgres = await stage.postgres(port);
      expect(await until(() => owners().catch(() => false))).to.have.length(1);
    });
  });
}
