// From the start of the command, with a REST store and a homeserver, to its first answers.
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { closeClient, post } from './client.js';
import { residentMb, SEARCH, startBare, startKit } from './deployment.js';
import { median, table, target } from './measure.js';
import { withServers } from './services.js';

await withServers(async (servers) => {
  const backend = await startBare(servers);
  await fetch(`http://127.0.0.1:${backend}/`);
  const runs = [];
  for (let round = 0; round < 11; round++) {
    const before = performance.now();
    execFileSync(process.execPath, ['-e', '0']);
    const node = performance.now() - before;
    const kit = await startKit(servers, { backend });
    await fetch(`http://127.0.0.1:${kit.port}/status`);
    const status = performance.now() - kit.began;
    await post(kit.port, SEARCH, { search_term: 'kim' }, 'token');
    const search = performance.now() - kit.began;
    await sleep(1000);
    runs.push([node, status, search, residentMb(kit)]);
    await kit.stop();
  }
  closeClient();

  const medians = runs[0].map((_, at) => median(runs.map((run) => run[at])));
  table(['node -e 0, ms', 'First /status, ms', 'First search, ms', 'Idle, MB'], [medians]);
  target('first answer, ms', medians[1], { atMost: 600 });
  target('first search, ms', medians[2], { atMost: 600 });
  target('idle memory, MB', medians[3], { atMost: 100 });
});
