import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { postgresqlState } from '../../adapters/state/index.js';
import { fakeHomeserver, stateStoreLaws } from '../../adapters/testing/index.js';
import { blocksOf } from '../support/docs.js';
import { call, configFile, folder, later, rejection, until, using } from '../support/harness.js';
import { nodeOutput, runCommand, startServer } from '../support/process.js';
import { relay } from '../support/relay.js';
import { DATABASES } from './databases.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

const TABLE = 'matrix_identity_kit_state';
const SECRET = 'state-s3cret';

describe('state in PostgreSQL', () => {
  let stage, server, closedPort;
  let made = 0;
  before(async () => {
    server = await DATABASES.postgresql((stage = new Stage()));
    closedPort = await freePort();
    await server.run(`CREATE USER kit PASSWORD '${SECRET}'`);
  });
  after(() => stage.close());

  /** A new database. By default the role `kit` owns it, and has no other rights. */
  async function database(options = 'OWNER kit') {
    const name = `state${made++}`;
    await server.run(`CREATE DATABASE ${name} ${options}`);
    const run = (sql) => server.run(sql, [], name);
    await run('REVOKE CREATE ON SCHEMA public FROM PUBLIC');
    if (options.includes('OWNER')) await run('GRANT CREATE ON SCHEMA public TO kit');
    const connection = (port = server.port) => `postgresql://kit:${SECRET}@127.0.0.1:${port}/${name}`;
    return { name, run, connection, open: (more) => using(postgresqlState({ connection: connection(), ...more })) };
  }

  for (const [kind, options] of Object.entries({
    'UTF-8': 'OWNER kit',
    'LATIN1, with the collation of a language': `OWNER kit TEMPLATE template0 ENCODING LATIN1 LOCALE_PROVIDER icu ICU_LOCALE 'en-u-ka-shifted'`,
  })) {
    describe(`in a database in ${kind}`, () => {
      let db;
      before(async () => (db = await database(options)));
      const create = () => postgresqlState({ connection: db.connection() });
      const createBroken = () => postgresqlState({ connection: db.connection(closedPort) });
      for (const { name, run } of stateStoreLaws({ create, createBroken })) it(name, run);
    });
  }

  it('creates its table once when many begin together, in the schema that is named', async () => {
    const db = await database();
    await db.run('CREATE SCHEMA "Our Kit" AUTHORIZATION kit');
    const connection = `${db.connection()}?currentSchema=Our%20Kit`;
    await Promise.all(Array.from({ length: 12 }, async (_, at) => (await db.open({ connection })).set(`k${at}`, 'v')));
    expect(await db.run(`SELECT count(key)::int FROM "Our Kit".${TABLE}`)).to.deep.equal([{ count: 12 }]);
  });

  it("works in the manual's table, for a role that may create nothing", async () => {
    const db = await database('');
    await db.run(blocksOf('docs/state.md', 'sql').join('\n'));
    await (await db.open()).set('key', 'value');
    expect(await db.run(`SELECT id, value FROM ${TABLE} ORDER BY id`)).to.deep.equal([
      { id: '\\format', value: '1' },
      { id: 'key', value: 'value' },
    ]);
  });

  it('refuses a table of a later format, and leaves it as it is', async () => {
    const db = await database();
    await (await db.open()).set('key', 'value');
    await db.run(`UPDATE ${TABLE} SET value = '2' WHERE key IS NULL`);
    const state = await db.open();
    for (const attempt of [() => state.get('key'), () => state.set('key', 'x'), () => state.delete('key')])
      expect((await rejection(attempt())).message).to.include('has format 2, from a later version');
    expect(await db.run(`SELECT value FROM ${TABLE} ORDER BY id`)).to.deep.equal([{ value: '2' }, { value: 'value' }]);
  });

  it("expires values by the database's clock", async () => {
    const state = await (await database()).open();
    const { now } = Date;
    later(() => (Date.now = now));
    Date.now = () => now() - 86_400_000;
    await state.set('key', 'value', 600_000);
    Date.now = () => now() + 86_400_000;
    expect(await state.get('key')).to.equal('value');
  });

  it('sweeps all that has expired, and nothing else', async () => {
    const db = await database();
    await (await db.open()).get('creates the table');
    await db.run(`INSERT INTO ${TABLE} SELECT n, n, 'v', now() FROM generate_series(1, 2500) AS n`);
    const state = await db.open();
    await Promise.all([state.set('lasting', 'v'), state.set('long', 'v', 600_000)]);
    const ids = async () => (await db.run(`SELECT id FROM ${TABLE}`)).map(({ id }) => id);
    await until(async () => (await ids()).length <= 3);
    expect(await ids()).to.have.members(['\\format', 'lasting', 'long']);
  });

  it('fails while the database is down, and goes on after its restart', async () => {
    const state = await (await database()).open();
    await state.set('key', 'value');
    await server.stop();
    const { message } = await rejection(state.get('key')).finally(() => server.start());
    expect(message).to.include('cannot be used').and.not.include(SECRET);
    expect(await state.compareAndSet('key', 'value', 'next')).to.equal(true);
  });

  it('writes through a new connection if the idle one was dropped in silence', async () => {
    const [db, link] = [await database(), await relay(server.port)];
    const state = await db.open({ connection: db.connection(link.port) });
    await state.get('key');
    link.forget();
    expect(await state.compareAndSet('key', undefined, 'value')).to.equal(true);
  });

  it('throws, and does not say no, if the answer to a write is lost', async () => {
    const [db, link] = [await database(), await relay(server.port)];
    const state = await db.open({ connection: db.connection(link.port) });
    await state.get('key');
    link.rewrite = (data) => {
      if (!data.includes('INSERT 0 1')) return data;
      void db.run("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'kit'");
      return Buffer.alloc(0);
    };
    await rejection(state.compareAndSet('key', undefined, 'value'));
    expect(await state.get('key')).to.equal('value');
  });

  it('is shared by two kits that are set up in YAML, which both exit when told to', async () => {
    const [db, homeserver] = [await database(), await using(fakeHomeserver())];
    const config = { 'server.port': 0, 'homeserver.url': homeserver.url, 'storage.postgresql': '${STATE}' };
    const kits = await Promise.all(
      [1, 2].map(() => startServer(configFile(config), { env: { STATE: db.connection() } })),
    );
    for (const kit of kits) later(kit.stop);
    const [one, other] = kits.map(({ url }) => `${url}/_matrix/identity/v2`);
    const body = { access_token: homeserver.openIdFor('@alice:example.org'), matrix_server_name: 'example.org' };
    const { token } = (await call(`${one}/account/register`, { body })).body;
    const details = await Promise.all([one, other].map((url) => call(`${url}/hash_details`, { method: 'GET', token })));
    expect(details[0].body).to.have.property('lookup_pepper');
    expect(details[1].body).to.deep.equal(details[0].body);
    for (const kit of kits)
      expect([await kit.stop(), (kit.stdout + kit.stderr).includes(SECRET)]).to.deep.equal([0, false]);
  });

  it('needs pg only when it is configured, and says how to install it', async () => {
    const root = folder({ 'package.json': readFileSync('package.json'), 'node_modules/.keep': '' });
    cpSync('dist', join(root, 'dist'), { recursive: true });
    for (const name of readdirSync('node_modules').filter((name) => name !== 'pg'))
      symlinkSync(resolve('node_modules', name), join(root, 'node_modules', name));
    const script = `import { loadConfig } from 'matrix-identity-kit/config';
      import { postgresqlState } from 'matrix-identity-kit/state';
      for (const file of process.argv.slice(1)) console.log(await loadConfig(file).then(() => 'loads', String));
      try { postgresqlState({ connection: '//127.0.0.1/kit' }); } catch (error) { console.log(String(error)); }`;
    const files = [configFile({}), configFile({ 'storage.postgresql': '//127.0.0.1/kit' })];
    expect(await nodeOutput(['--input-type=module', '-e', script, ...files], { cwd: root })).to.match(
      /^loads\n(ConfigError: .*needs the package pg.*npm install pg\n){2}$/,
    );
  });

  describe('under check', () => {
    async function check(postgresql) {
      const memory = { enabled: true, identities: [{ username: 'kim' }] };
      const config = configFile({ memory, storage: { postgresql } });
      const { status, stdout, stderr } = await runCommand(['check', '--json', '-c', config]);
      expect(stdout + stderr).to.not.include(SECRET);
      const lines = JSON.parse(stdout).checks.filter(({ link }) => link === 'state');
      return `${status} ${lines.map((line) => `${line.status}: ${line.message}`).join('\n')}`;
    }

    it('is found usable, and no table is made', async () => {
      const db = await database();
      expect(await check(db.connection())).to.equal(
        `0 ok: is kept in PostgreSQL at 127.0.0.1:${server.port}, in the table ${TABLE}, which is created on first use`,
      );
      expect(await db.run(`SELECT to_regclass('${TABLE}') AS found`)).to.deep.equal([{ found: null }]);
    });

    it('passes over a host that is down, with a warning', async () => {
      const connection = (await database()).connection(`${closedPort},127.0.0.1:${server.port}`);
      expect(await check(connection)).to.match(/^0 ok: .*\nwarning: .*refused.* is used instead/);
    });

    const afterUse = (sql) => async (db) => {
      await (await db.open()).get('key');
      await db.run(sql.replace('$DB', db.name));
      return db.connection();
    };
    for (const [cause, spoil] of Object.entries({
      'the connection was refused': (db) => db.connection(closedPort),
      'password authentication failed': (db) => db.connection().replace(SECRET, `${SECRET}x`),
      'does not exist': (db) => `${db.connection()}x`,
      'does not support SSL': (db) => `${db.connection()}?sslmode=require`,
      'no schema in which it may create it': async () => (await database('')).connection(),
      'Grant it UPDATE, DELETE': afterUse(`REVOKE UPDATE, DELETE ON ${TABLE} FROM kit`),
      'from a later version': afterUse(`UPDATE ${TABLE} SET value = '2'`),
      'it is read-only': afterUse('ALTER DATABASE $DB SET default_transaction_read_only = on'),
      'no answer within 300 ms': async (db) => {
        const { port } = Object.assign(await relay(server.port), { mode: 'hang' });
        return { connection: db.connection(port), timeout: 300 };
      },
    })) {
      it(`is a fault that says "${cause}"`, async () => {
        expect(await check(await spoil(await database())))
          .to.match(/^1 fault: /)
          .and.include(cause);
      });
    }
  });

  // Last, since it changes the server.
  describe('over TLS', () => {
    it('checks the certificate of a server that speaks TLS', async () => {
      const db = await database();
      const ca = await server.useTls();
      const connection = `${db.connection()}?sslmode=verify-full`;
      expect((await rejection((await db.open({ connection })).get('key'))).message).to.include('is not accepted');
      expect(await (await db.open({ connection, tls: { ca } })).compareAndSet('key', undefined, 'v')).to.equal(true);
    });
  });
});
