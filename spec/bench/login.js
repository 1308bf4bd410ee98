// Logins through a REST store, against got and node:http asking the same backend directly.
import { Agent } from 'node:http';
import got from 'got';
import { createKit } from 'matrix-identity-kit';
import { restStore } from 'matrix-identity-kit/rest';
import { closeClient, post } from './client.js';
import { LOGIN, SECRET, startBare, startKit } from './deployment.js';
import { figure, inTurns, table, target } from './measure.js';
import { withServers } from './services.js';

await withServers(async (servers) => {
  const backend = await startBare(servers);
  const { port } = await startKit(servers, { backend });
  const host = `http://127.0.0.1:${backend}`;
  const kit = createKit({ domain: 'example.org', stores: [restStore({ host })] });
  const agent = { http: new Agent({ keepAlive: true }) };
  const json = { auth: { mxid: '@kim:example.org', localpart: 'kim', domain: 'example.org', password: 'secret' } };

  const runs = await inTurns(
    {
      'Bare node:http to the backend': () => post(backend, '/auth', json),
      'Bare got to the backend': () => got.post(`${host}/auth`, { agent, json }).json(),
      'kit.auth, in process': () => kit.auth.authenticate({ user: 'kim', password: 'secret' }),
      'The command, over HTTP': () => post(port, LOGIN, { user: { id: 'kim', password: 'secret' } }, SECRET),
    },
    { ms: 2000, warmUps: 4, rounds: 7 },
  );
  await kit.close();
  agent.http.destroy();
  closeClient();

  const [bare, loop, inProcess, served] = Object.values(runs).map(({ rate }) => rate);
  table(
    ['Login', 'Calls/s', 'p99 ms'],
    Object.entries(runs).map(([name, { rate, p99 }]) => [name, rate, p99]),
  );
  target('in process, against the got loop', inProcess / loop, { atLeast: 0.7 });
  target('over HTTP, against the got loop', served / loop, { atLeast: 0.7 });
  console.log(`over HTTP, against bare node:http: ${figure(served / bare)}`);
});
