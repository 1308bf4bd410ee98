import { monitorEventLoopDelay } from 'node:perf_hooks';

export const percentile = (values, share) =>
  [...values].sort((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
export const median = (values) => percentile(values, 0.5);

/** Keeps `callers` calls in flight for `ms`. Gives calls a second, and the event loop's delay at p99. */
export async function load(call, callers, ms) {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const start = performance.now();
  let calls = 0;
  delay.enable();
  await Promise.all(
    Array.from({ length: callers }, async () => {
      while (performance.now() - start < ms) await call(calls++);
    }),
  );
  delay.disable();
  return { rate: calls / ((performance.now() - start) / 1000), delay: delay.percentile(99) / 1e6 };
}

/** Runs the sides in turn, round after round, so that a noisy moment hits them alike. Gives each side's medians. */
export async function compare(sides, { callers = 16, ms = 1500, warmUps = 1, rounds = 7 } = {}) {
  const runs = new Map(Object.keys(sides).map((name) => [name, []]));
  for (let round = -warmUps; round < rounds; round++) {
    for (const [name, call] of Object.entries(sides)) {
      const run = await load(call, callers, ms);
      if (round >= 0) runs.get(name).push(run);
    }
  }
  const medians = (all) => ({
    rate: median(all.map(({ rate }) => rate)),
    delay: median(all.map(({ delay }) => delay)),
  });
  return Object.fromEntries([...runs].map(([name, all]) => [name, medians(all)]));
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
