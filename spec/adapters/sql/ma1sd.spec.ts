import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../../adapters/config/index.js';
import { sqlStore } from '../../../adapters/sql/index.js';
import { locationOf } from '../../../adapters/sql/location.js';
import { configFile, folder, kitWith, rejection } from '../../support/harness.js';
import { checkSql } from '../../support/sql-check.js';
import { context } from '../../support/stores.js';

describe("ma1sd's SQL sections", () => {
  const bare = { enabled: true, type: 'postgresql', connection: '//db.invalid/hr?password=s3cret' };
  const list = { query: 'SELECT 1 AS uid' };
  const load = (config) => loadConfig(configFile(config));

  it('load without a query, and a warning gives the line and what is missing', async () => {
    const { stores, warnings } = await load(
      'matrix.domain: example.org\nsql:\n  enabled: true\n  type: mysql\n  connection: //db.invalid/hr\n',
    );
    expect(stores).to.deep.equal([]);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/kit.yaml:2: "sql.list.query" is missing, as is every other query.*synapseSql/);
    const listed = await load({ stores: [{ ...bare, type: 'sql', database: 'mysql' }] });
    expect(listed.warnings.join()).to.include('"stores.0.list.query" is missing');
  });

  it('pass check without a query, with that warning, only beside a store that answers', async () => {
    const memory = { enabled: true, identities: [{ username: 'kim', password: 'x' }] };
    const [beside, alone] = [await checkSql(bare, { memory }), await checkSql(bare)];
    expect([beside.status, alone.status]).to.deep.equal([0, 1]);
    for (const { warnings } of [beside, alone]) expect(warnings).to.include('"sql.list.query" is missing');
  });

  it('may be given from code without a query, and the kit warns at its start', async () => {
    const store = sqlStore(bare);
    const kit = kitWith({ stores: [store] });
    await kit.start();
    expect(kit.log.text('warn')).to.include('sqlStore: "list.query" is missing').and.not.include('s3cret');
    expect(await store.check(context())).to.have.nested.property('0.warning', true);
  });

  it('load with every feature switched off, as for room names alone', async () => {
    const off = { enabled: false };
    const { warnings } = await load({ synapseSql: { ...bare, directory: off, identity: off, profile: off } });
    expect(warnings.join()).to.include('"synapseSql.enabled" is true, but every feature');
  });

  it('load in silence while they are off, whatever their type', async () => {
    expect((await load({ sql: { enabled: false, type: 'oracle' } })).warnings).to.deep.equal([]);
  });

  it('mean SQLite without a type', async () => {
    const loading = load({ synapseSql: { enabled: true, connection: 'homeserver.db' } });
    // The driver is no dev dependency, and only SQLite asks for it.
    const outcome = await loading.then(
      ({ stores }) => stores[0].name,
      ({ message }) => message,
    );
    expect(outcome).to.match(/^synapseSql$|needs the package better-sqlite3/);
  });

  it("may name SQLite's file, or a local PostgreSQL database, in JDBC's other ways", () => {
    const directory = folder({ 'odd?.db': '' });
    const locate = (connection, dialect = 'sqlite') =>
      locationOf({ connection, tls: {} }, dialect, directory, () => {});
    for (const connection of [
      'a b.db?journal_mode=WAL',
      'file:a%20b.db?mode=ro',
      `jdbc:sqlite:file://${directory}/a b.db`,
    ])
      expect(locate(connection)).to.equal(join(directory, 'a b.db'));
    expect(locate('odd?.db')).to.equal(join(directory, 'odd?.db'));
    expect(locate('synapse?user=u', 'postgresql')).to.include({ host: 'localhost', database: 'synapse', user: 'u' });
  });

  it('still need their variables where they give a warning', async () => {
    const connection = '//db.invalid/hr?verifyServerCertificate=true&password=';
    expect((await load({ sql: { ...bare, list, connection } })).warnings.join()).to.include('alone checks nothing');
    const error = await rejection(load({ sql: { ...bare, list, connection: connection + '${KIT_NOT_SET}' } }));
    expect(error.message).to.include('needs the environment variable KIT_NOT_SET');
  });
});
