import { chmodSync, chownSync, copyFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { certificate } from '../support/certificate.js';
import { freePort } from '../support/ports.js';

export const PASSWORD = 'db-s3cret&#%';
const reader = (port, password = encodeURIComponent(PASSWORD)) =>
  `//127.0.0.1:${port}/hr?user=reader&password=${password}`;

/** Each starts a database `hr`. `run` executes a statement as its owner; `stop` and `start` take it away and bring it back. */
export const DATABASES = {
  async postgresql(stage) {
    const [port, data] = [await freePort(), join(stage.root, 'hr-postgres')];
    let server;
    const start = async () => (server = await stage.postgres(port, data));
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
      port,
      run,
      start,
      stop: () => server.stop('SIGQUIT'),
      connection: reader,
      slow: 'SELECT pg_sleep(60), ? AS slow_marker',
      running: async () => (await run("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'")).length,
      async useTls() {
        const files = await certificate(stage.root);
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

  async mariadb(stage) {
    const port = await freePort();
    let server;
    const start = async (...options) =>
      (server = await stage.service(
        'mariadb',
        [port, join(stage.root, 'hr-mariadb'), ...options],
        /ready for connections/,
      ));
    async function run(sql, values = [], database = 'hr') {
      const client = await mysql.createConnection({ host: '127.0.0.1', port, user: 'root', database });
      return (await client.query(sql, values).finally(() => client.end()))[0];
    }
    await start();
    await run('CREATE DATABASE hr', [], 'mysql');
    await run('GRANT ALL ON hr.* TO reader@localhost IDENTIFIED BY ?', [PASSWORD]);
    return {
      port,
      run,
      start,
      stop: () => server.stop('SIGKILL'),
      connection: reader,
      slow: 'SELECT BENCHMARK(1e11, MD5(?)) AS slow_marker',
      running: async () =>
        (await run("SELECT 1 FROM information_schema.processlist WHERE user = 'reader' AND command = 'Execute'"))
          .length,
      async useTls() {
        const files = await certificate(stage.root);
        await server.stop();
        await start(`--ssl-cert=${files.cert}`, `--ssl-key=${files.key}`);
        return files.cert;
      },
    };
  },

  async sqlite(stage) {
    const file = join(stage.root, 'hr.db');
    return {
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
