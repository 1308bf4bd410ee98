import { hash } from 'node:crypto';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import pg from 'pg';
import { loadConfig } from '../../adapters/config/index.js';
import { callCommand } from '../support/command.js';
import { configFile, kitWith, until, using } from '../support/harness.js';
import { federatingHomeserver, identityClient, isSignedWith } from '../support/identity-site.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

const SAMPLE = 'spec/cases/ma1sd-state';
const DUMP = readFileSync(`${SAMPLE}/sqlite-dump.sql`, 'utf8');
const REPLIES = readFileSync(`${SAMPLE}/store-invite-replies.jsonl`, 'utf8').trim().split('\n').map(JSON.parse);
const TOKEN = '45b56746-f803-4575-908b-563a15850ea7';

describe('import-ma1sd', () => {
  let stage;
  before(() => (stage = new Stage()));
  after(() => stage.close());

  async function setUp(storage) {
    const home = await using(federatingHomeserver());
    const file = configFile({
      'homeserver.url': home.url,
      'key.path': 'keys',
      'policy.policies.tos': { version: '1', terms: { en: { name: 'Terms', url: 'https://example.org/terms' } } },
      memory: {
        enabled: true,
        identities: [{ username: 'zoe', threepids: [{ medium: 'email', address: 'zoe.guest@partner.example' }] }],
      },
      ...storage,
    });
    cpSync(`${SAMPLE}/keys`, join(dirname(file), 'keys'), { recursive: true });
    const database = join(dirname(file), 'ma1sd.db');
    new Sqlite(database).exec(DUMP).close();
    return { home, file, database, run: () => callCommand(['import-ma1sd', '-c', file]) };
  }

  async function expectImported({ home, file, run }) {
    const first = await run();
    expect([first.status, first.stdout.match(/\d+ imported/g)], first.stderr).to.deep.equal([
      0,
      [1, 2, 1, 1].map((count) => `${count} imported`),
    ]);
    const kit = kitWith(await loadConfig(file));
    const client = identityClient(kit.fetch);
    const [key] = REPLIES[1].public_keys;
    expect(await client.isValid(key)).to.equal(true);
    expect((await client.ask(`account?access_token=${TOKEN}`)).body).to.deep.equal({ user_id: '@alice:example.org' });

    await kit.start();
    await until(async () => (await kit.invites.list()).length === 1);
    const [{ signed, room_id: roomId }] = home.told();
    expect([signed.token, signed.mxid, roomId, isSignedWith(key.public_key, signed)]).to.deep.equal([
      REPLIES[1].token,
      '@zoe:example.org',
      '!room:example.org',
      true,
    ]);

    await client.ask(`account/logout?access_token=${TOKEN}`, { body: {} });
    expect((await run()).stdout.match(/\d+ imported/g)).to.deep.equal(Array(4).fill('0 imported'));
    expect((await kit.invites.list()).map(({ address }) => address)).to.deep.equal(['new.hire@corp.example']);
    expect((await client.ask(`account?access_token=${TOKEN}`)).status).to.equal(401);
  }

  it('brings everything over from SQLite, changes nothing there, and brings nothing back that has ended', async () => {
    const site = await setUp({ 'storage.provider.sqlite.database': 'ma1sd.db' });
    const before = hash('sha256', readFileSync(site.database));
    await expectImported(site);
    expect(hash('sha256', readFileSync(site.database))).to.equal(before);
  });

  it('does the same from PostgreSQL', async () => {
    const port = await freePort();
    await stage.postgres(port);
    const client = new pg.Client({ host: '127.0.0.1', port, user: 'postgres' });
    await client.connect();
    const statements = DUMP.split('\n').filter((line) => /^\w+ \w+ .(?:accepted|account|invite_3pid)\b/.test(line));
    await client
      .query(statements.join('\n').replaceAll('`', '"').replaceAll('AUTOINCREMENT', ''))
      .finally(() => client.end());
    const postgresql = { database: `//127.0.0.1:${port}/postgres`, username: 'postgres', password: 'unused' };
    await expectImported(await setUp({ storage: { backend: 'postgresql', provider: { postgresql } } }));
  });

  it('takes the one key file of an old installation', async () => {
    const site = await setUp({ 'storage.provider.sqlite.database': 'ma1sd.db', 'key.path': 'sign.key' });
    const { key } = JSON.parse(readFileSync(`${SAMPLE}/keys/regular/ed25519/AAAAOopqk-gh`, 'utf8'));
    writeFileSync(join(dirname(site.file), 'sign.key'), `${key}\n`);
    await expectImported(site);
  });

  for (const [config, status, message] of [
    [{}, 2, '"storage.provider.sqlite.database" is missing'],
    [{ 'storage.provider.sqlite.database': 'ma1sd.db', 'key.path': 'nowhere' }, 1, 'ENOENT'],
    [{ 'storage.provider.sqlite.database': 'nowhere.db' }, 1, 'nowhere.db cannot be used'],
    [{ 'storage.provider.sqlite.database': 'kit.yaml' }, 1, 'not a database'],
  ]) {
    it(`says: ${message}`, async () => {
      const outcome = await (await setUp(config)).run();
      expect([outcome.status, outcome.stderr.includes(message)], outcome.stderr).to.deep.equal([status, true]);
    });
  }
});
