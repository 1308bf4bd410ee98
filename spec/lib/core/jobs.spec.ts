import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { recordingLogger } from '../../../adapters/testing/index.js';
import { FEATURES } from '../../../lib/features.js';
import { assemble } from '../../../lib/kit.js';
import { memoryState } from '../../../lib/state/memory-state.js';
import { later, rejection, until } from '../../support/harness.js';

/** A kit with a feature that has one job. Each run lasts until the test ends it, or its signal fires. */
function open(state, options = {}) {
  const runs = [];
  const run = (signal) =>
    new Promise((end, fail) => (runs.push({ signal, end, fail }), once(signal, 'abort').then(end)));
  const sample = {
    settings: {},
    create({ requireState, jobs }) {
      if (!requireState('sample')) return { services: {} };
      const job = { name: 'tidy', lease: 2000, run, ...options };
      return { services: { tidy: (signal) => jobs.runOnce(job, signal) } };
    },
  };
  const log = recordingLogger();
  const { kit } = assemble({ domain: 'example.org', state, logger: log }, [...FEATURES, sample]);
  later(kit.close);
  const waits = () => until(() => log.text('info').includes('tidy: waiting for another run'));
  return { ...kit, log, runs, waits, begins: (count = 1) => until(() => runs[count - 1]) };
}

/** For the current test, timers fire only when the function that this gives lets time pass. */
function manualTimers() {
  const { setTimeout, clearTimeout } = globalThis;
  const timers = new Set();
  let now = 0;
  globalThis.setTimeout = (fire, delay) => {
    const timer = { fire, at: now + delay, unref: () => timer };
    return (timers.add(timer), timer);
  };
  globalThis.clearTimeout = (timer) => timers.delete(timer) || clearTimeout(timer);
  later(() => Object.assign(globalThis, { setTimeout, clearTimeout }));
  return async (ms) => {
    for (const end = now + ms; ; await nextTurn()) {
      const [first] = [...timers].sort((a, b) => a.at - b.at);
      if (!first || first.at > end) return;
      timers.delete(first);
      now = first.at;
      first.fire();
    }
  };
}

describe('a job', () => {
  let store;
  beforeEach(() => (store = memoryState()));

  it('runs on one kit at a time, and passes to another when that is closed', async () => {
    const [one, other] = [open(store, { lease: 600_000 }), open(store)];
    void one.tidy();
    const { signal } = await one.begins();
    void other.tidy();
    await other.waits();
    expect(other.runs).to.have.length(0);
    await one.close();
    await other.begins();
    expect([signal.aborted, one.log.text('warn')]).to.deep.equal([true, '']);
  });

  it("runs once for a command, after another kit's run", async () => {
    const [server, command] = [open(store, { lease: 600_000 }), open(store)];
    void server.tidy();
    const first = await server.begins();
    const result = command.tidy();
    await command.waits();
    first.end();
    (await command.begins()).end('done');
    expect([await result, await store.get('lease:tidy')]).to.deep.equal(['done', undefined]);
  });

  it('stops waiting for its turn when it is cancelled or closed', async () => {
    await store.set('lease:tidy', '{"format":1,"value":"another"}');
    const kit = open(store);
    const stop = new AbortController();
    const [cancelled, closed] = [rejection(kit.tidy(stop.signal)), rejection(kit.tidy())];
    await kit.waits();
    stop.abort('enough');
    expect(await cancelled).to.equal('enough');
    await kit.close();
    expect([(await closed).code, (await rejection(kit.tidy())).code, kit.runs]).to.deep.equal(['closed', 'closed', []]);
    expect(await store.get('lease:tidy')).to.include('another');
  });

  it('gives its lease back when it fails', async () => {
    const kit = open(store);
    const outcome = rejection(kit.tidy());
    (await kit.begins()).fail(new Error('no luck'));
    expect([(await outcome).message, await store.get('lease:tidy')]).to.deep.equal(['no luck', undefined]);
  });

  describe('that runs for long', () => {
    const lease = 600_000;
    const isRenewal = (expected, next) => expected === next;

    /** Begins a run on timers that only `pass` moves. */
    async function begin(state) {
      const kit = open(state, { lease });
      const pass = manualTimers();
      const outcome = kit.tidy().catch((error) => error);
      await nextTurn();
      return { pass, outcome, signal: kit.runs[0].signal };
    }

    it('keeps its lease, through a renewal that fails', async () => {
      const lifetimes = [];
      async function compareAndSet(key, expected, next, lifetime) {
        if (isRenewal(expected, next) && lifetimes.push(lifetime) === 1) throw new Error('down');
        return store.compareAndSet(key, expected, next, lifetime);
      }
      const { pass, signal } = await begin({ ...store, compareAndSet });
      await pass(3 * lease);
      expect([signal.aborted, [...new Set(lifetimes)]]).to.deep.equal([false, [lease]]);
    });

    it('is stopped when another has its lease, which it leaves alone', async () => {
      const { pass, outcome } = await begin(store);
      await store.set('lease:tidy', 'another');
      await pass(lease / 2);
      expect((await outcome).message).to.include('the lease on the job "tidy" was lost');
      expect(await store.get('lease:tidy')).to.equal('another');
    });

    it('is stopped before its lease expires, if the renewals get no answer', async () => {
      const compareAndSet = (key, expected, next, lifetime) =>
        isRenewal(expected, next) ? new Promise(() => undefined) : store.compareAndSet(key, expected, next, lifetime);
      const { pass, outcome } = await begin({ ...store, compareAndSet });
      await pass(0.9 * lease);
      expect((await outcome).message).to.include('could not be renewed in time');
    });
  });
});

describe('a feature that needs more of the state than the store has', () => {
  for (const [lacking, words] of [
    [{ compareAndSet: undefined }, 'no compareAndSet.'],
    [{ compareAndSet: undefined, listByPrefix: undefined }, 'no listByPrefix and no compareAndSet.'],
  ]) {
    it(`stays off, and the start says that there is ${words}`, async () => {
      const kit = open({ ...memoryState(), ...lacking });
      expect([kit.tidy, kit.log.text('warn')]).to.deep.equal([undefined, '']);
      await kit.start();
      expect(kit.log.text('warn')).to.include(`sample: switched off, because the state store has ${words}`);
    });
  }
});
