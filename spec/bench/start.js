// From the start of the command, with a REST store and a homeserver, to its first answers.
import { execFileSync } from 'node:child_process';
import { closeClient } from './client.js';
import { startBare, timeStart } from './deployment.js';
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
    const { status, search, idle } = await timeStart(servers, { backend });
    runs.push([node, status, search, idle]);
  }
  closeClient();

  const medians = runs[0].map((_, at) => median(runs.map((run) => run[at])));
  table(['node -e 0, ms', 'First /status, ms', 'First search, ms', 'Idle, MB'], [medians]);
  target('first answer, ms', medians[1], { atMost: 600 });
  target('first search, ms', medians[2], { atMost: 600 });
  target('idle memory, MB', medians[3], { atMost: 100 });
});
