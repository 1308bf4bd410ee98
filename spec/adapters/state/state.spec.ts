import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Keyv } from 'keyv';
import { fileState, keyvState } from '../../../adapters/state/index.js';
import { memoryState } from '../../../lib/state/memory-state.js';
import { folder, later, rejection, using } from '../../support/harness.js';
import { launch } from '../../support/process.js';

describe('state', () => {
  for (const [name, create] of Object.entries({
    memory: memoryState,
    files: () => using(fileState({ path: folder() })),
    Keyv: () => keyvState(new Keyv()),
  })) {
    it(`in ${name} keeps, replaces, deletes and expires values`, async () => {
      const state = await create();
      for (const [key, value, lifetime] of [
        ['a', '1'],
        ['a', '2'],
        ['../A', 'é'],
        ['gone', '3'],
        ['brief', '4', 150],
        ['long', '5', 60_000],
      ])
        await state.set(key, value, lifetime);
      await state.delete('gone');
      await state.delete('never');
      await sleep(200);
      expect(await Promise.all(['a', '../A', 'gone', 'brief', 'long'].map((key) => state.get(key)))).to.deep.equal([
        '2',
        'é',
        undefined,
        undefined,
        '5',
      ]);
    });
  }

  it('in files is private, and sweeps what has expired and nothing else', async () => {
    const path = join(folder(), 'state');
    const first = fileState({ path });
    await first.set('token:a', 'x', 1);
    await first.close();
    writeFileSync(join(path, 'notes.json'), '');
    await sleep(5);
    const second = fileState({ path });
    await second.set('pepper', 'y');
    await second.close();
    const names = readdirSync(path).sort();
    expect([
      names.map((name) => name.slice(0, 6)),
      statSync(path).mode & 0o777,
      statSync(join(path, names[1])).mode & 0o777,
    ]).to.deep.equal([['notes.', 'pepper'], 0o700, 0o600]);
  });

  for (const [damage, change] of Object.entries({
    cut: (text) => text.slice(0, 20),
    altered: (text) => text.replace('secret', 'secreT'),
    newer: (text) => text.replace(':1,', ':2,'),
  })) {
    it(`in files reports a file that is ${damage}, and leaves it untouched`, async () => {
      const path = folder();
      const state = await using(fileState({ path }));
      await state.set('key', 'secret');
      const file = join(path, readdirSync(path)[0]);
      const damaged = change(readFileSync(file, 'utf8'));
      writeFileSync(file, damaged);
      for (const attempt of [() => state.get('key'), () => state.set('key', 'x'), () => state.delete('key')]) {
        expect((await rejection(attempt())).message)
          .to.include(`${file} is damaged`)
          .and.not.include('secre');
      }
      expect(readFileSync(file, 'utf8')).to.equal(damaged);
    });
  }

  it('in files loses nothing that it acknowledged when the process is killed', async () => {
    const path = folder();
    const script = `import { fileState } from 'matrix-identity-kit/state';
      const state = fileState({ path: ${JSON.stringify(path)} });
      for (let at = 0; at < 1e5; at++) { await Promise.all([state.set('k' + at, 'v'), state.set('last', String(at))]); console.log(at); }`;
    const run = launch(process.execPath, ['--input-type=module', '-e', script]);
    later(run.stop);
    await run.says(/^20$/m);
    await run.stop('SIGKILL');
    const acknowledged = run.stdout.trim().split('\n');
    const state = fileState({ path });
    for (const at of acknowledged) expect(await state.get(`k${at}`)).to.equal('v');
    expect(Number(await state.get('last'))).to.be.at.least(acknowledged.length - 1);
  });

  for (const [how, fail] of Object.entries({
    throws: () => Promise.reject(new Error('postgres://kit:hunter2@db')),
    'says nothing': async () => undefined,
  })) {
    it(`in Keyv surfaces the failure of a store that ${how}`, async () => {
      const state = keyvState(new Keyv({ store: { get: fail, set: fail, delete: fail, clear: fail } }));
      for (const attempt of [() => state.get('a'), () => state.set('a', 'b'), () => state.delete('a')]) {
        expect((await rejection(attempt())).message)
          .to.include('the Keyv store failed')
          .and.not.include('hunter2');
      }
    });
  }
});
