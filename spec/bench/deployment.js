// The command, as the benchmarks over HTTP run it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../support/ports.js';
import { post } from './client.js';
import { keystrokes, seeded } from './people.js';

export const SEARCH = '/_matrix/client/v3/user_directory/search';
export const LOGIN = '/_matrix-internal/identity/v1/check_credentials';
export const SECRET = 'for the benchmark';

export const residentMb = ({ pid }) =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

/** A bare node:http server, which also stands in for a REST backend with these users, and for a homeserver. */
export async function startBare({ root, start }, users = []) {
  const [port, file] = [await freePort(), join(root, 'users.json')];
  const rows = users.map(({ id, displayName, avatarUrl, threepids }) => ({
    user_id: id,
    display_name: displayName,
    avatar_url: avatarUrl,
    threepids,
  }));
  writeFileSync(file, JSON.stringify(rows));
  await start(process.execPath, ['spec/bench/fixed-server.js', port, file], port);
  return port;
}

export async function startKit(
  { root, start },
  { backend, homeserver = backend, listed = false, directory, tree = '.', more },
) {
  const port = await freePort();
  const file = join(root, `kit-${port}.yaml`);
  const config = {
    matrix: { domain: 'example.org' },
    server: { port, internal: { secret: SECRET } },
    homeserver: { url: `http://127.0.0.1:${homeserver}` },
    directory: { rateLimit: false, ...directory },
    index: { refresh: '1h' },
    rest: { enabled: true, host: `http://127.0.0.1:${backend}`, endpoints: { list: listed ? '/users' : '' } },
    ...more,
  };
  writeFileSync(file, JSON.stringify(config));
  const began = performance.now();
  const kit = await start(process.execPath, [join(tree, 'dist/adapters/cli/main.js'), 'serve', '-c', file], port);
  while (listed && !(await fetch(`http://127.0.0.1:${port}/ready`)).ok) await sleep(200);
  return Object.assign(kit, { port, began });
}

/** Milliseconds from the start of the command to its first answers, and the megabytes that it then holds. */
export async function timeStart(servers, options) {
  const kit = await startKit(servers, options);
  await fetch(`http://127.0.0.1:${kit.port}/status`);
  const status = performance.now() - kit.began;
  await post(kit.port, SEARCH, { search_term: 'kim' }, 'token');
  const search = performance.now() - kit.began;
  await sleep(1000);
  const idle = residentMb(kit);
  await kit.stop();
  return { status, search, idle };
}

/** Gives each client's next keystroke. Each types the names of people picked at random, without end. */
export function typists(users) {
  const clients = [];
  return (client) => {
    const typist = (clients[client] ??= { pick: seeded(client + 1).pick, left: [] });
    if (typist.left.length === 0) typist.left = keystrokes([typist.pick(users).displayName]);
    return typist.left.shift();
  };
}
