// A listing of 10,000 users in 100 groups from a real Keycloak, beside a bare loop that fetches and parses the same pages.
import { execFileSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { keycloakStore } from 'matrix-identity-kit/keycloak';
import { asAdministrator, CLIENT_SECRET, realmFile, tokenFrom } from '../support/keycloak-realm.js';
import { freePort } from '../support/ports.js';
import { medians, table, target } from './measure.js';
import { withServers } from './services.js';

const [USERS, GROUPS, PAGE] = [10_000, 100, 500];

await withServers(async ({ root, start }) => {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const home = join(root, 'keycloak');
  async function startKeycloak() {
    const server = await start(resolve('spec/services/keycloak'), [port, home], port);
    while (!(await asAdministrator(url, 'GET', '/master').catch(() => false))) await sleep(500);
    return server;
  }
  const first = await startKeycloak();
  const groups = Array.from({ length: GROUPS }, (_, at) => ({ name: `group${at}` }));
  await asAdministrator(url, 'POST', '', realmFile('corp', { id: 'corp', groups, users: [] }));
  await first.stop();

  // Straight into its database, since Keycloak's own import of so many takes far longer than the benchmark.
  const sql = `
    INSERT INTO USER_ENTITY (ID, REALM_ID, USERNAME, FIRST_NAME, LAST_NAME, EMAIL, EMAIL_CONSTRAINT, EMAIL_VERIFIED, ENABLED, CREATED_TIMESTAMP)
      SELECT 'id' || X, 'corp', 'user' || X, 'Person', 'Number ' || X, X || '@corp.example', X || '@corp.example', TRUE, TRUE, 1
      FROM SYSTEM_RANGE(1, ${USERS});
    INSERT INTO USER_GROUP_MEMBERSHIP (GROUP_ID, USER_ID, MEMBERSHIP_TYPE)
      SELECT G.ID, 'id' || X, 'UNMANAGED' FROM SYSTEM_RANGE(1, ${USERS}) JOIN KEYCLOAK_GROUP G ON G.NAME = 'group' || MOD(X, ${GROUPS})`;
  const database = ['-url', `jdbc:h2:${home}/data/h2/keycloakdb`, '-user', '', '-password', ''];
  const said = execFileSync('java', ['-cp', `${home}/lib/lib/main/*`, 'org.h2.tools.Shell', ...database, '-sql', sql]);
  if (/error/i.test(said)) throw new Error(String(said));
  await startKeycloak();

  async function bare() {
    const token = await tokenFrom(url, 'corp', {
      grant_type: 'client_credentials',
      client_id: 'kit',
      client_secret: CLIENT_SECRET,
    });
    async function all(path) {
      const rows = [];
      for (let first = 0; rows.length === first; first += PAGE) {
        const page = `${url}/admin/realms/corp${path}?briefRepresentation=true&first=${first}&max=${PAGE}`;
        rows.push(...(await (await fetch(page, { headers: { authorization: `Bearer ${token}` } })).json()));
      }
      return rows;
    }
    for (const { id } of await all('/groups')) await all(`/groups/${id}/members`);
    return (await all('/users')).length;
  }
  const store = keycloakStore({ url, realm: 'corp', clientId: 'kit', clientSecret: CLIENT_SECRET });
  async function kit() {
    let count = 0;
    for await (const { roles } of store.users.list({ signal: new AbortController().signal, logger: console }))
      count += roles.length;
    return count;
  }
  async function timeOf(list) {
    const began = performance.now();
    if ((await list()) !== USERS) throw new Error(`${list.name} did not list everybody`);
    return performance.now() - began;
  }

  await bare();
  const runs = [];
  while (runs.length < 3) runs.push({ bare: await timeOf(bare), kit: await timeOf(kit) });
  await store.close();
  const times = medians(runs);
  table(['Bare loop, ms', 'The store, ms'], [[times.bare, times.kit]]);
  target('A listing from Keycloak', times.kit / times.bare, { atMost: 1.5 });
});
