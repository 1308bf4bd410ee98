// One of several processes on one state: state-worker.js TASK FACTORY OPTIONS [ARGUMENT]. It begins when its input ends.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { text } from 'node:stream/consumers';
import * as factories from 'matrix-identity-kit/state';

const [task, factory, options, argument] = process.argv.slice(2);
const state = factories[factory](JSON.parse(options));
const say = (line) => fs.writeSync(1, `${line}\n`);

/** A holder of a file's lock that the machine stalls is taken for dead, and is told that its write did nothing. */
function overtaken(error) {
  if (!error.message.includes('was not changed: the write took so long')) throw error;
  return false;
}

// This needs tsx, since jobs are not exported. It loads before the start, so that no lease runs while others compile.
const { assemble } = task === 'job' ? await import('../../lib/kit.js') : {};

async function increment() {
  for (;;) {
    const current = await state.get('count');
    const count = Number.parseInt(current ?? '0') + 1;
    // Long enough that a kill can fall inside a write.
    if (await state.compareAndSet('count', current, String(count).padEnd(50_000, '.')).catch(overtaken)) return count;
  }
}

const TASKS = {
  async count() {
    for (let times = 0; times < Number(argument); times++) say(await increment());
  },

  /** Sends itself a signal just before the rename with the given number, which is while it holds a file's lock. */
  async interrupted() {
    const { signal, atRename, next } = JSON.parse(argument);
    const { rename } = fs.promises;
    let renames = 0;
    fs.promises.rename = (from, to) => {
      if (++renames === atRename) (say('interrupted'), process.kill(process.pid, signal));
      return rename(from, to);
    };
    syncBuiltinESMExports();
    say(await state.compareAndSet('key', 'old', next).catch(({ message }) => message));
  },

  async job() {
    const run = (signal) =>
      new Promise((resolve) => (say('running'), signal.addEventListener('abort', () => resolve(say('stopped')))));
    const log = (_, message) => say(message);
    const logger = { debug() {}, info: log, warn: log, error: log };
    const { jobs } = assemble({ domain: 'example.org', state, logger }).core;
    jobs.runOnce({ name: 'tidy', lease: 2000, run }).catch(({ message }) => say(message));
    await new Promise(() => setInterval(() => undefined, 1000));
  },
};

say('ready');
await text(process.stdin);
await TASKS[task]();
await state.close();
