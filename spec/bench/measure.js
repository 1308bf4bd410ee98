import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';

export const percentile = (values, share) =>
  [...values].sort((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
export const median = (values) => percentile(values, 0.5);

/** The median of each figure in some runs, however deep it lies. */
export const medians = (runs) =>
  typeof runs[0] === 'number'
    ? median(runs)
    : Object.fromEntries(Object.keys(runs[0]).map((key) => [key, medians(runs.map((run) => run[key]))]));

/** Megabytes that survive a collection. It needs --expose-gc. */
export async function retained() {
  // Buffers are freed a moment after they are collected.
  for (let round = 0; round < 3; round++) await sleep(100, globalThis.gc());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1e6;
}

/** One caller's searches. The first tenth warms the engine up, and is not measured. */
export async function timeSearches(search, terms) {
  const times = [];
  for (const term of terms) {
    const start = performance.now();
    await search(term);
    times.push(performance.now() - start);
  }
  const measured = times.slice(terms.length / 10);
  const rate = (1000 * measured.length) / measured.reduce((sum, time) => sum + time);
  return { p50: median(measured), p99: percentile(measured, 0.99), rate };
}

const CALLERS = 16;

/** Keeps calls in flight for `ms`. Gives calls a second and their latency; with `watchLoop`, also the event loop's delay at p99. */
async function press(call, { ms, watchLoop }) {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const times = [];
  const start = performance.now();
  if (watchLoop) delay.enable();
  await Promise.all(
    Array.from({ length: CALLERS }, async (_, caller) => {
      for (let began; (began = performance.now()) - start < ms; times.push(performance.now() - began))
        await call(caller);
    }),
  );
  delay.disable();
  return {
    rate: (1000 * times.length) / (performance.now() - start),
    p50: median(times),
    p99: percentile(times, 0.99),
    delay: delay.percentile(99) / 1e6,
  };
}

/** Runs the sides in turn, round after round, so that a noisy moment hits them alike. Gives each side's medians. */
export async function inTurns(sides, { warmUps, rounds, ...load }) {
  const runs = [];
  for (let round = -warmUps; round < rounds; round++) {
    const run = {};
    for (const [name, call] of Object.entries(sides)) run[name] = await press(call, load);
    if (round >= 0) runs.push(run);
  }
  return medians(runs);
}

export const figure = (value) =>
  typeof value === 'number' ? Number(value.toPrecision(value < 1000 ? 3 : 4)).toLocaleString('en') : value;

export function table(header, rows) {
  console.log(
    `\n${[header, header.map(() => '---'), ...rows].map((row) => `| ${row.map(figure).join(' | ')} |`).join('\n')}\n`,
  );
}

export function target(what, value, { atLeast, atMost }) {
  const met = atLeast === undefined ? value <= atMost : value >= atLeast;
  console.log(
    `${met ? 'met   ' : 'MISSED'} ${what}: ${figure(value)} (${atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`})`,
  );
}
