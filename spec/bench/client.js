// The load: a Node program with `node:http` and kept-alive connections, the same for every side.
import { Agent, request } from 'node:http';
import { percentile } from './measure.js';

const agent = new Agent({ keepAlive: true });

/** Resolves to the parsed reply, and rejects unless the status is 200. */
export const post = (port, path, body, token) =>
  new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
    const answered = (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
      response.on('end', () =>
        response.statusCode === 200
          ? resolve(JSON.parse(text))
          : reject(new Error(`${path}: ${response.statusCode} ${text}`)),
      );
    };
    request({ host: '127.0.0.1', port, path, method: 'POST', agent, headers }, answered)
      .on('error', reject)
      .end(JSON.stringify(body));
  });

/** Keeps `callers` calls in flight for `ms`. Gives calls a second, and their latency. */
export async function press(call, ms, callers = 16) {
  const times = [];
  const start = performance.now();
  await Promise.all(
    Array.from({ length: callers }, async (_, caller) => {
      for (let began; (began = performance.now()) - start < ms; times.push(performance.now() - began))
        await call(caller);
    }),
  );
  return {
    rate: (1000 * times.length) / (performance.now() - start),
    p50: percentile(times, 0.5),
    p99: percentile(times, 0.99),
  };
}

/** Runs the sides in turn, round after round, and gives each side's medians. */
export async function inTurns(sides, { ms, warmUps, rounds }) {
  const runs = Object.fromEntries(Object.keys(sides).map((name) => [name, []]));
  for (let round = -warmUps; round < rounds; round++) {
    for (const [name, side] of Object.entries(sides)) {
      const run = await press(side, ms);
      if (round >= 0) runs[name].push(run);
    }
  }
  const medians = (all) =>
    Object.fromEntries(
      Object.keys(all[0]).map((key) => [
        key,
        percentile(
          all.map((run) => run[key]),
          0.5,
        ),
      ]),
    );
  return Object.fromEntries(Object.entries(runs).map(([name, all]) => [name, medians(all)]));
}

export const closeClient = () => agent.destroy();
