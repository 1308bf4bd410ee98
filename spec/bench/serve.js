// Search over HTTP among 100,000 people: the command, against a bare node:http server and a real Synapse on PostgreSQL.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../support/ports.js';
import { drawBars } from './chart.js';
import { closeClient, post } from './client.js';
import { SEARCH, SECRET, startBare, startKit, typists } from './deployment.js';
import { inTurns, table, target } from './measure.js';
import { DOMAIN, people } from './people.js';
import { withServers } from './services.js';

const CLIENTS = 16;
const users = [...people(100_000)].map(({ user }) => user);

/** Its directory is filled by SQL, with the weights that it uses itself: registering everybody would take an hour. */
async function startSynapse({ root, start }) {
  const [port, sqlPort] = [await freePort(), await freePort()];
  await start('spec/services/postgres', [sqlPort, join(root, 'postgres')], sqlPort);
  await sleep(1000);
  const config = {
    database: { name: 'psycopg2', args: { host: '127.0.0.1', port: sqlPort, user: 'postgres', database: 'postgres' } },
    user_directory: { search_all_users: true },
    enable_registration: true,
    enable_registration_without_verification: true,
  };
  writeFileSync(join(root, 'synapse.yaml'), JSON.stringify(config));
  await start('spec/services/synapse', [port, join(root, 'synapse'), join(root, 'synapse.yaml')], port);
  const tokens = [];
  for (let at = 0; at < CLIENTS; at++) {
    const account = { username: `typist${at}`, password: 'typist', auth: { type: 'm.login.dummy' } };
    tokens.push((await post(port, '/_matrix/client/v3/register', account)).access_token);
  }

  const psql = (sql, input) =>
    execFileSync('psql', ['-h', '127.0.0.1', '-p', sqlPort, '-U', 'postgres', '-qAt', '-c', sql], {
      input,
      encoding: 'utf8',
    });
  // A new database builds some of its indexes in the background, and empties the directory meanwhile.
  while (psql('SELECT count(*) FROM background_updates').trim() !== '0') await sleep(1000);
  const rows = users.map(({ id, displayName, avatarUrl = '\\N' }) =>
    [id, `@${id}:${DOMAIN}`, displayName, avatarUrl].join('\t'),
  );
  const words = (text, weight) => `setweight(to_tsvector('simple', ${text}), '${weight}')`;
  psql(
    `CREATE TEMP TABLE staff (login text, id text, name text, avatar text, folded text); COPY staff FROM STDIN;
    INSERT INTO users (name) SELECT id FROM staff;
    INSERT INTO user_directory (user_id, display_name, avatar_url) SELECT id, name, avatar FROM staff;
    INSERT INTO user_directory_search SELECT id, ${words('login', 'A')} || ${words(`'${DOMAIN}'`, 'D')} || ${words('folded', 'B')} FROM staff`,
    rows.map((row, at) => `${row}\t${users[at].displayName.toLowerCase().normalize('NFKC')}`).join('\n'),
  );
  psql('VACUUM ANALYZE');
  const found = await post(port, SEARCH, { search_term: users[0].id }, tokens[0]);
  if (found.results.length === 0) throw new Error("Synapse's directory is empty");
  return { port, tokens };
}

await withServers(async (servers) => {
  const backend = await startBare(servers, users);
  const { port: homeserver, tokens } = await startSynapse(servers);
  const kitWith = async (directory) => (await startKit(servers, { backend, homeserver, listed: true, directory })).port;
  function searching(port) {
    const next = typists(users);
    return (client) => post(port, SEARCH, { search_term: next(client) }, tokens[client]);
  }
  const mergedPort = await kitWith({ timeout: '10s' });
  const sides = {
    bare: searching(backend),
    alone: searching(await kitWith({ exclude: { homeserver: true } })),
    synapse: searching(homeserver),
    merged: searching(mergedPort),
  };
  const { bare, alone, synapse, merged } = await inTurns(sides, { ms: 5000, warmUps: 3, rounds: 5 });
  closeClient();
  const metrics = await (
    await fetch(`http://127.0.0.1:${mergedPort}/metrics`, { headers: { authorization: `Bearer ${SECRET}` } })
  ).text();
  const count = (...labels) =>
    Number(
      metrics
        .split('\n')
        .find((line) => ['_count', ...labels].every((label) => line.includes(label)))
        ?.split(' ')
        .at(-1) ?? 0,
    );
  const withItsRows = 1 - count('"homeserver"', '"search"', '"skipped"') / count('user_directory/search', '"200"');
  console.log(`Merged replies that had Synapse's rows: ${Math.round(100 * withItsRows)}%`);

  const rows = [
    ['Bare node:http, ten fixed rows', bare],
    ['The kit, its index alone', alone, true],
    ['Synapse on PostgreSQL', synapse],
    ["The kit, with Synapse's rows merged in", merged, true],
  ];
  table(
    ['Server', 'Searches/s', 'p50 ms', 'p99 ms'],
    rows.map(([label, { rate, p50, p99 }]) => [label, rate, p50, p99]),
  );
  drawBars(
    'docs/throughput.svg',
    'Searches a second: 100,000 people, 16 clients, two cores',
    rows.map(([label, { rate }, isOurs]) => [label, rate, isOurs]),
  );
  target('throughput against bare node:http', alone.rate / bare.rate, { atLeast: 0.4 });
  target('throughput against Synapse', alone.rate / synapse.rate, { atLeast: 25 });
  target("p99 against Synapse's", alone.p99 / synapse.p99, { atMost: 0.05 });
  target('merged throughput against Synapse', merged.rate / synapse.rate, { atLeast: 2 });
  target("merged p99 against Synapse's", merged.p99 / synapse.p99, { atMost: 1 / 3 });
});
