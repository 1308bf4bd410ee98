import { chownSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import pg from 'pg';
import { withLock } from '../../adapters/state/file-lock.js';
import * as factories from '../../adapters/state/index.js';
import { folder, later, until, using } from '../support/harness.js';
import { launch } from '../support/process.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

/** Starts workers, and lets them all begin at once. */
async function workers(count, task, [factory, options], argument = '') {
  const loader = task === 'job' ? ['--import=tsx'] : [];
  const args = [...loader, 'spec/e2e/state-worker.js', task, factory, JSON.stringify(options), argument];
  const runs = Array.from({ length: count }, () => launch(process.execPath, args, { input: null }));
  for (const run of runs) later(() => run.stop('SIGKILL'));
  await Promise.all(runs.map((run) => run.ready(() => run.stdout.includes('ready'), 60_000)));
  for (const run of runs) run.child.stdin.end();
  return runs;
}

const countsOf = (runs) => runs.flatMap(({ stdout }) => stdout.match(/^\d+$/gm) ?? []).map(Number);
const open = ([factory, options]) => using(factories[factory](options));

describe('several processes on one state', () => {
  let stage, port;
  before(async () => (stage = new Stage()).postgres((port = await freePort())));
  after(() => stage.close());

  async function newDatabase() {
    const name = `state_${Date.now()}`;
    const client = new pg.Client({ host: '127.0.0.1', port, user: 'postgres' });
    await client.connect();
    await client.query(`CREATE DATABASE ${name}`).finally(() => client.end());
    return ['postgresqlState', { connection: `postgresql://postgres@127.0.0.1:${port}/${name}` }];
  }
  const newFolder = () => ['fileState', { path: folder() }];

  it("in files leave all that root writes, locks too, to the folder's owner", async () => {
    const path = folder();
    chownSync(path, 1234, 1234);
    await (await open(['fileState', { path }])).set('key', 'value');
    const owners = await withLock(join(path, 'other'), async () =>
      readdirSync(path, { recursive: true }).map((name) => statSync(join(path, name)).uid),
    );
    expect(owners).to.deep.equal([1234, 1234, 1234]);
  });

  for (const [where, create] of Object.entries({ files: newFolder, PostgreSQL: newDatabase })) {
    it(`in ${where} start together on nothing, and lose no count`, async () => {
      const runs = await workers(4, 'count', await create(), '25');
      for (const run of runs) expect(await run.exited, run.stderr).to.equal(0);
      expect(countsOf(runs)).to.have.members(Array.from({ length: 100 }, (_, at) => at + 1));
    });

    it(`in ${where} lose nothing that was acknowledged when they are killed while writing`, async () => {
      const place = await create();
      const runs = await workers(3, 'count', place, 'Infinity');
      for (const run of runs) {
        const before = countsOf(runs).length;
        await run.ready(() => countsOf(runs).length > before + 10);
        expect(await run.stop('SIGKILL'), run.stderr).to.equal('SIGKILL');
      }
      const [last] = await workers(1, 'count', place, '1');
      expect(await last.exited, last.stderr).to.equal(0);
      const counts = countsOf([...runs, last]);
      expect(new Set(counts).size).to.equal(counts.length);
      // Each may have been killed between a write and saying so.
      expect(counts.at(-1)).to.be.within(counts.length, counts.length + runs.length);
      expect(await (await open(place)).get('count')).to.equal(String(counts.at(-1)).padEnd(50_000, '.'));
    });

    it(`in ${where} have one holder of a job, and another when it is killed or paused`, async () => {
      const runs = await workers(3, 'job', await create());
      const holders = () => runs.filter(({ stdout }) => stdout.includes('running'));
      await Promise.all(runs.map((run) => run.says(/running|waiting/)));
      expect(holders()).to.have.length(1);

      const [killed] = holders();
      await killed.stop('SIGKILL');
      const paused = await until(() => holders().find((run) => run !== killed));
      expect(holders()).to.have.length(2);

      paused.child.kill('SIGSTOP');
      await until(() => holders().length === 3);
      paused.child.kill('SIGCONT');
      await paused.says(/stopped[^]*the lease on the job "tidy"/);
    });
  }

  it('in files get past a lock whose holder was killed at any step, and find the old value whole', async () => {
    const steps = [{ atRename: 1, next: 'lost' }, { atRename: 2, next: 'lost' }, { atRename: 1 }];
    async function attempt(step) {
      const place = newFolder();
      const state = await open(place);
      await state.set('key', 'old');
      const [run] = await workers(1, 'interrupted', place, JSON.stringify({ ...step, signal: 'SIGKILL' }));
      expect(await run.exited).to.equal('SIGKILL');
      expect(readdirSync(place[1].path).join()).to.include('.lock');
      expect(await state.compareAndSet('key', 'old', 'new')).to.equal(true);
      expect(readdirSync(place[1].path).join()).to.not.include('.lock');
    }
    await Promise.all(steps.map(attempt));
  });

  it('in files keep a newer value from a holder that was paused at any step', async () => {
    const steps = [{ atRename: 1, next: 'stale' }, { atRename: 2, next: 'stale' }, { atRename: 1 }];
    async function attempt(step) {
      const place = newFolder();
      const state = await open(place);
      await state.set('key', 'old');
      const [run] = await workers(1, 'interrupted', place, JSON.stringify({ ...step, signal: 'SIGSTOP' }));
      await run.says(/interrupted/);
      expect(await state.compareAndSet('key', 'old', 'newer')).to.equal(true);
      run.child.kill('SIGCONT');
      await run.exited;
      expect(run.stdout).to.include('was not changed: the write took so long');
      expect([await state.get('key'), readdirSync(place[1].path).length]).to.deep.equal(['newer', 1]);
    }
    await Promise.all(steps.map(attempt));
  });
});
