import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { medians, table, target } from './measure.js';
import { writePeople } from './people-files.js';

const root = mkdtempSync(join(tmpdir(), 'kit-bench-'));
const ROUNDS = 3;

const files = { 100_000: await writePeople(root, 100_000), 1_000_000: await writePeople(root, 1_000_000) };

function run(engine, count) {
  const args = ['--expose-gc', fileURLToPath(new URL('index-run.js', import.meta.url)), engine, ...files[count]];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }));
}

const sides = [
  ['FlexSearch', 100_000],
  ['The kit', 100_000],
  ['The kit', 1_000_000],
  ['FlexSearch, names only', 100_000],
];
// A million take minutes, over which noise evens out by itself, so they run in the middle round only.
const rounds = Array.from({ length: ROUNDS }, (_, round) =>
  sides.map((side) => (side[1] > 100_000 && round !== 1 ? undefined : run(...side))),
);
rmSync(root, { recursive: true });
const results = sides.map((_, at) => medians(rounds.map((round) => round[at]).filter(Boolean)));
const label = (at) => `${sides[at][0]}, ${sides[at][1].toLocaleString('en')}`;

table(
  ['Engine, people', 'p50 ms', 'p99 ms', 'Searches/s', 'Build s', 'Longest stall ms', 'Retained MB'],
  results.map(({ p50, p99, rate, build, megabytes }, at) => [
    label(at),
    p50,
    p99,
    rate,
    build.seconds,
    build.stall,
    megabytes,
  ]),
);
const [flex, kit, million] = results;
table(
  ['A refresh that changes', '100,000: s', 'Longest stall ms', '1,000,000: s', 'Longest stall ms'],
  Object.keys(kit.refreshes).map((what) => [
    what,
    ...[kit, million].flatMap(({ refreshes }) => [refreshes[what].seconds, refreshes[what].stall]),
  ]),
);

const stalls = rounds.flatMap(([, { build, refreshes }]) =>
  [build, ...Object.values(refreshes)].map(({ stall }) => stall),
);
target('p99 against FlexSearch', kit.p99 / flex.p99, { atMost: 0.1 });
target("p99 of searches that need guesses, against FlexSearch's p99", kit.guessing / flex.p99, { atMost: 1 });
target('build time against FlexSearch', kit.build.seconds / flex.build.seconds, { atMost: 1 });
target('memory against FlexSearch', kit.megabytes / flex.megabytes, { atMost: 1 });
target('longest stall in any round at 100,000, ms', Math.max(...stalls), { atMost: 50 });
target('growth of memory to 1,000,000', million.megabytes / kit.megabytes, { atMost: 12 });
target('growth of build time', million.build.seconds / kit.build.seconds, { atMost: 12 });
target('growth of p99', million.p99 / kit.p99, { atMost: 5 });
