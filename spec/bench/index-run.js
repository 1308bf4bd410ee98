// Measures one engine, in a process of its own with Node's default heap: index-run.js ENGINE USERS.jsonl TERMS.json
import { readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { ENGINES } from './engines.js';
import { percentile } from './measure.js';

const [engine, usersFile, termsFile] = process.argv.slice(2);
const lines = readFileSync(usersFile);
const terms = JSON.parse(readFileSync(termsFile, 'utf8'));
let renameEvery = Infinity;

/** Parsed as they are listed, as from a real backend, so that the heap holds only what the engine keeps. */
function* users() {
  for (let start = 0, at = 1; start < lines.length; at++) {
    const end = lines.indexOf('\n', start);
    const user = JSON.parse(lines.toString('utf8', start, end));
    yield at % renameEvery === 0 ? { ...user, displayName: `${user.displayName} II` } : user;
    start = end + 1;
  }
}

async function retained() {
  // Buffers are freed a moment after they are collected.
  for (let round = 0; round < 3; round++) await sleep(100, globalThis.gc());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1e6;
}

async function timed(work) {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(5);
  const start = performance.now();
  const result = await work();
  const seconds = (performance.now() - start) / 1000;
  await sleep(5);
  delay.disable();
  return { result, seconds, stall: delay.max / 1e6 };
}

const before = await retained();
const { result: search, ...build } = await timed(() =>
  ENGINES[engine.split(',')[0]](users, engine.endsWith('names only')),
);
const megabytes = (await retained()) - before;

// The first tenth warms the engine up, and is not measured.
const times = [];
for (const term of terms) {
  const start = performance.now();
  await search(term);
  times.push(performance.now() - start);
}
const measured = times.slice(terms.length / 10);

const refreshes = {};
for (const [what, every] of search.kit
  ? [
      ['nothing', Infinity],
      ['1%', 100],
      ['everybody', 1],
    ]
  : []) {
  renameEvery = every;
  const { seconds, stall } = await timed(() => search.kit.index.refresh());
  refreshes[what] = { seconds, stall };
}

const rate = (1000 * measured.length) / measured.reduce((sum, time) => sum + time);
console.log(
  JSON.stringify({
    p50: percentile(measured, 0.5),
    p99: percentile(measured, 0.99),
    rate,
    build,
    megabytes,
    refreshes,
  }),
);
