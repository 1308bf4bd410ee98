// A listing of 10,000 users in 100 groups from a real Keycloak, beside a bare loop that fetches and parses the same pages.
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
  await start(resolve('spec/services/keycloak'), [port, join(root, 'keycloak')], port);
  while (!(await asAdministrator(url, 'GET', '/master').catch(() => false))) await sleep(500);
  const groups = Array.from({ length: GROUPS }, (_, at) => ({ name: `group${at}` }));
  await asAdministrator(url, 'POST', '', realmFile('corp', { groups, users: [] }));
  // In parts, since one large import takes Keycloak far longer.
  for (let from = 0; from < USERS; from += 50) {
    const users = Array.from({ length: 50 }, (_, at) => from + at).map((at) => ({
      username: `user${at}`,
      enabled: true,
      firstName: 'Person',
      lastName: `Number ${at}`,
      email: `user${at}@corp.example`,
      emailVerified: true,
      groups: [`/group${at % GROUPS}`],
    }));
    await asAdministrator(url, 'POST', '/corp/partialImport', { users });
  }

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
  while (runs.length < 5) runs.push({ bare: await timeOf(bare), kit: await timeOf(kit) });
  await store.close();
  const times = medians(runs);
  table(['Bare loop, ms', 'The store, ms'], [[times.bare, times.kit]]);
  target('A listing from Keycloak', times.kit / times.bare, { atMost: 1.5 });
});
