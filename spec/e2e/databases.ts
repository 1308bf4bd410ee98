import { chmodSync, chownSync, copyFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { certificate } from '../support/certificate.js';
import { freePort } from './ports.js';

export const PASSWORD = 'db-s3cret&#%';
const reader = (port, password = encodeURIComponent(PASSWORD)) =>
  `//127.0.0.1:${port}/hr?user=reader&password=${password}`;

// MySQL 8.0.12 cannot use an elliptic curve.
const serverCertificate = (stage) => certificate(stage.root, { keyType: 'rsa' });

/** MariaDB or MySQL, started with `always` and reached with `parameters`. */
async function mysqlFamily(stage, type, { always = [], parameters = '' } = {}) {
  const [port, data] = [await freePort(), join(stage.root, `hr-${type}`)];
  let server;
  const launch = async (...options) =>
    (server = await stage.service(type, [port, data, ...options], /ready for connections/, {}, 'SIGKILL'));
  /** Several statements share one connection, and the last one's rows are returned. */
  async function run(sql, values = [], database = 'hr') {
    const client = await mysql.createConnection({ host: '127.0.0.1', port, user: 'root', database });
    let rows;
    try {
      for (const statement of [sql].flat()) [rows] = await client.query(statement, values);
    } finally {
      await client.end();
    }
    return rows;
  }
  async function restart(...options) {
    await server.stop();
    await launch(...options);
  }
  await launch(...always);
  await run('CREATE DATABASE hr', [], 'mysql');
  await run(['CREATE USER reader@localhost IDENTIFIED BY ?', 'GRANT ALL ON *.* TO reader@localhost'], [PASSWORD]);
  return {
    type,
    port,
    data,
    socket: join(data, 'socket'),
    offersTls: type === 'mysql' && !always.includes('--skip-ssl'),
    run,
    restart,
    start: () => launch(...always),
    stop: () => server.stop('SIGKILL'),
    connection: (...given) => reader(...given) + parameters,
    slow: 'SELECT BENCHMARK(1e11, MD5(?)) AS slow_marker',
    running: async () =>
      (await run("SELECT 1 FROM information_schema.processlist WHERE user = 'reader' AND command = 'Execute'")).length,
    async useTls() {
      const files = await serverCertificate(stage);
      await restart(`--ssl-cert=${files.cert}`, `--ssl-key=${files.key}`);
      return files.cert;
    },
  };
}

/**
 * Each starts a database `hr`. `run` executes a statement as its owner; `stop` and `start` take it away and bring it back.
 * `useTls` gives a server a self-signed certificate for 127.0.0.1, and resolves to its path.
 */
export const DATABASES = {
  async postgresql(stage) {
    const [port, data] = [await freePort(), join(stage.root, 'hr-postgres')];
    let server;
    const start = async () =>
      (server = await stage.service('postgres', [port, data, '-k', data], /ready to accept connections/, {}, 'SIGINT'));
    async function run(sql, values = [], database = 'hr') {
      const client = new pg.Client({ host: '127.0.0.1', port, user: 'postgres', database });
      let count = 0;
      await client.connect();
      return (
        await client
          .query(
            sql.replaceAll('?', () => `$${++count}`),
            values,
          )
          .finally(() => client.end())
      ).rows;
    }
    await start();
    await run('CREATE DATABASE hr', [], 'postgres');
    await run(`CREATE USER reader SUPERUSER PASSWORD '${PASSWORD}'`);
    return {
      type: 'postgresql',
      port,
      data,
      socket: join(data, `.s.PGSQL.${port}`),
      run,
      start,
      stop: () => server.stop('SIGQUIT'),
      connection: reader,
      slow: 'SELECT pg_sleep(60), ? AS slow_marker',
      running: async () => (await run("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'")).length,
      async useTls() {
        const files = await serverCertificate(stage);
        for (const [from, to] of [
          [files.cert, 'server.crt'],
          [files.key, 'server.key'],
        ]) {
          copyFileSync(from, join(data, to));
          chownSync(join(data, to), statSync(data).uid, statSync(data).gid);
          chmodSync(join(data, to), 0o600);
        }
        await run('ALTER SYSTEM SET ssl = on');
        await server.stop('SIGINT');
        await start();
        return files.cert;
      },
    };
  },

  mariadb: (stage) => mysqlFamily(stage, 'mariadb'),
  mysql: (stage) => mysqlFamily(stage, 'mysql'),
  'mysql without TLS': (stage) =>
    mysqlFamily(stage, 'mysql', { always: ['--skip-ssl'], parameters: '&allowPublicKeyRetrieval=true' }),

  async sqlite(stage) {
    const file = join(stage.root, 'hr.db');
    return {
      type: 'sqlite',
      async run(sql, values = []) {
        const database = new Sqlite(file, { timeout: 1000 });
        const statement = database.prepare(sql);
        const rows = statement.reader ? statement.all(...values) : statement.run(...values);
        database.close();
        return rows;
      },
      stop: () => renameSync(file, `${file}.away`),
      start: () => renameSync(`${file}.away`, file),
      connection: (port) => (port === undefined ? file : `${file}.missing`),
      slow: 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i), ? FROM n',
    };
  },
};
