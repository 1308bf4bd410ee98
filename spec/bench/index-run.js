// Measures one engine, in a process of its own with Node's default heap: index-run.js ENGINE USERS.jsonl TERMS.json
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { ENGINES } from './engines.js';
import { retained, timeSearches } from './measure.js';
import { readPeople } from './people-files.js';

const [engine, ...files] = process.argv.slice(2);
const { terms, listed } = readPeople(files);
let renameEvery = Infinity;

function* users() {
  let at = 0;
  for (const user of listed())
    yield ++at % renameEvery === 0 ? { ...user, displayName: `${user.displayName} II` } : user;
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

const speed = await timeSearches(search, terms);

// Two wrong letters in a row, which nothing above the guesses forgives.
const mistyped = terms
  .filter((term, at) => at % 10 === 0 && term.length > 9)
  .map((term) => `${term.slice(0, -4)}qx${term.slice(-2)}`);
const guessing = search.kit ? (await timeSearches(search, mistyped)).p99 : 0;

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

console.log(JSON.stringify({ ...speed, guessing, build, megabytes, refreshes }));
