// Today's code beside the released commit. Both run at the same time, one on each core, so that noise hits them alike.
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { releasedCommit } from '../../scripts/api/snapshot.js';
import { checkOut } from '../../scripts/released-tree.js';
import { closeClient } from './client.js';
import { startBare, timeStart } from './deployment.js';
import { medians, table, target } from './measure.js';
import { writePeople } from './people-files.js';
import { withServers } from './services.js';

// What two runs of the same code differ by.
const NOISE = 1.05;

async function measure(cwd, files) {
  const args = ['--expose-gc', 'spec/bench/release-run.js', ...files];
  return JSON.parse((await promisify(execFile)(process.execPath, args, { cwd })).stdout);
}

await withServers(async (servers) => {
  const released = join(servers.root, 'released');
  mkdirSync(released);
  checkOut(releasedCommit(), released);
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: released, stdio: 'inherit' });
  cpSync('spec/bench', join(released, 'spec/bench'), { recursive: true });
  const trees = { released, today: '.' };

  async function inProcess(count, rounds) {
    const files = await writePeople(servers.root, count);
    const runs = [];
    while (runs.length < rounds) {
      const [released, today] = await Promise.all(Object.values(trees).map((tree) => measure(tree, files)));
      runs.push({ released, today });
    }
    return medians(runs);
  }

  const backend = await startBare(servers);
  const starts = [];
  while (starts.length < 15)
    starts.push({
      released: await timeStart(servers, { backend, tree: trees.released }),
      today: await timeStart(servers, { backend, tree: trees.today }),
    });
  closeClient();

  const [start, usual, million] = [medians(starts), await inProcess(100_000, 3), await inProcess(1_000_000, 1)];
  const rows = [
    ['First `/status`, ms', start, 'status'],
    ['First search, ms', start, 'search'],
    ['Idle, MB', start, 'idle'],
    ...Object.entries({ '100,000': usual, '1,000,000': million }).flatMap(([people, runs]) => [
      [`${people}: search p50, ms`, runs, 'p50'],
      [`${people}: search p99, ms`, runs, 'p99'],
      [`${people}: lookup of 10,000 hashes, ms`, runs, 'lookup'],
      [`${people}: build, s`, runs, 'seconds'],
      [`${people}: retained, MB`, runs, 'megabytes'],
      [`${people}: peak resident, MB`, runs, 'peak'],
    ]),
  ].map(([what, { released, today }, key]) => [what, released[key], today[key], today[key] / released[key]]);
  table(['Figure', 'The release', 'Today', 'Ratio'], rows);
  for (const [what, , , ratio] of rows) target(`${what}, against the release`, ratio, { atMost: NOISE });
});
