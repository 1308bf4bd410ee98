// Listing 100,000 people from OpenLDAP and PostgreSQL, against the servers' own clients printing the same.
import { execFile, execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { person, root as suffix, SUFFIX, unit } from '../support/ldif.js';
import { freePort } from '../support/ports.js';
import { median, table, target } from './measure.js';
import { people } from './people.js';
import { withServers } from './services.js';

const COUNT = 100_000;
const ROUNDS = 5;
const HEAP_MB = 32;

/** In a new process. Like the other side's, its time includes connecting; loading the code is left out. */
async function kitLists(kind, options, flags = []) {
  const script = `
    const store = (await import('matrix-identity-kit/${kind}')).${kind}Store(${JSON.stringify(options)});
    const context = { signal: new AbortController().signal, logger: console };
    await store.check(context);
    const start = performance.now();
    let count = 0;
    for await (const user of store.users.list(context)) count += user.threepids.length / 2;
    console.log(JSON.stringify({ ms: performance.now() - start, count, mb: process.resourceUsage().maxRSS / 1024 }));
    await store.close();`;
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, '--input-type=module', '-e', script]);
  const run = JSON.parse(stdout);
  if (run.count !== COUNT) throw new Error(`${kind} listed ${run.count}`);
  return run;
}

function timed(command, args) {
  const start = performance.now();
  execFileSync(command, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  return performance.now() - start;
}

await withServers(async ({ root, start }) => {
  const users = [...people(COUNT)].map(({ user }) => ({ ...user, username: user.id }));
  const [ldapPort, sqlPort] = [await freePort(), await freePort()];
  writeFileSync(join(root, 'people.ldif'), suffix + unit('people') + users.map((user) => person(user)).join(''));
  await start('spec/services/openldap', [ldapPort, join(root, 'ldap'), join(root, 'people.ldif')], ldapPort);
  await start('spec/services/postgres', [sqlPort, join(root, 'postgres')], sqlPort);
  await sleep(1000);
  const psql = ['-h', '127.0.0.1', '-p', sqlPort, '-U', 'postgres', '-q', '-c'];
  const input = users
    .map(({ id, displayName, threepids }) => [id, displayName, ...threepids.map(({ address }) => address)].join('\t'))
    .join('\n');
  execFileSync(
    'psql',
    [...psql, 'CREATE TABLE staff (uid text, display_name text, email text, msisdn text); COPY staff FROM STDIN'],
    { input },
  );

  const query = 'SELECT * FROM staff';
  const base = `ou=people,${SUFFIX}`;
  const sides = {
    ldapsearch: [
      [
        '-xLLL',
        '-H',
        `ldap://127.0.0.1:${ldapPort}`,
        '-b',
        base,
        '-E',
        'pr=500/noprompt',
        '(uid=*)',
        'uid',
        'displayName',
        'mail',
        'mobile',
        'memberOf',
      ],
      'ldap',
      { connection: { host: '127.0.0.1', port: ldapPort, baseDn: base }, attribute: { uid: { value: 'uid' } } },
    ],
    psql: [
      [...psql, query],
      'sql',
      { type: 'postgresql', connection: `//127.0.0.1:${sqlPort}/postgres?user=postgres`, list: { query } },
    ],
  };
  const rows = [];
  for (const [command, [args, kind, options]] of Object.entries(sides)) {
    const runs = [];
    for (let round = 0; round < ROUNDS; round++)
      runs.push({ theirs: timed(command, args), ...(await kitLists(kind, options)) });
    const capped = await kitLists(kind, options, [`--max-old-space-size=${HEAP_MB}`]);
    rows.push([command, ...['theirs', 'ms'].map((key) => median(runs.map((run) => run[key]))), capped.mb]);
  }
  table(['Against', 'Its time, ms', "The kit's, ms", `Peak MB with the heap capped at ${HEAP_MB}`], rows);
  for (const [command, theirs, ours] of rows) target(`time against ${command}`, ours / theirs, { atMost: 3 });
});
