import { hash, randomUUID } from 'node:crypto';
import fs, { cpSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import { fileState } from '../../../adapters/state/index.js';
import { RELEASES } from '../../release/fixtures.js';
import { folder, later, rejection, using } from '../../support/harness.js';

const nameOf = (key) => `${/^[a-z]*/.exec(key)[0]}-${hash('sha256', key)}.json`;

async function keysIn(state, prefix, keys = []) {
  for await (const { key } of state.listByPrefix(prefix)) keys.push(key);
  return keys;
}

/** For the current test, `before` runs ahead of each mkdir. */
function beforeMkdir(before) {
  const { mkdir } = fs.promises;
  fs.promises.mkdir = async (path, ...rest) => (await before(path), mkdir(path, ...rest));
  syncBuiltinESMExports();
  later(() => ((fs.promises.mkdir = mkdir), syncBuiltinESMExports()));
}

describe('state in files', () => {
  let path, state;
  beforeEach(async () => (state = await using(fileState({ path: (path = folder()) }))));

  it('writes what the first release reads, with the key beside it', async () => {
    await state.set('terms:a', 'yes');
    const checksum = hash('sha256', ' yes').slice(0, 16);
    expect(readdirSync(path)).to.deep.equal([nameOf('terms:a')]);
    const written = JSON.parse(readFileSync(join(path, nameOf('terms:a')), 'utf8'));
    expect(written).to.deep.equal({ format: 1, value: 'yes', expires: null, checksum, key: 'terms:a' });
  });

  it('lists an entry of the first release once it has been written again', async () => {
    cpSync(RELEASES.find(({ version }) => version === '0.1.0').path('identity-state'), path, { recursive: true });
    const pepper = await state.get('pepper');
    expect(await keysIn(state, '')).to.deep.equal([]);
    expect(await state.compareAndSet('pepper', pepper, pepper)).to.equal(true);
    expect(await keysIn(state, '')).to.deep.equal(['pepper']);
  });

  it('lists all that is sound before it reports damage, and leaves the damaged files', async () => {
    const keys = ['a', 'b', 'c', 'd', 'e', 'f'].map((name) => `invite:${name}`);
    for (const key of [...keys, 'token:a']) await state.set(key, 'value');
    const [cut, renamed] = keys.splice(0, 2).map((key) => join(path, nameOf(key)));
    writeFileSync(cut, '{"form');
    writeFileSync(renamed, readFileSync(renamed, 'utf8').replace('invite:b', 'invite:x'));
    const listed = [];
    const { message } = await rejection(keysIn(state, 'invite:', listed));
    expect(listed).to.have.members(keys);
    expect(message).to.match(/invite-\w+\.json is damaged.* 1 more cannot be read/);
    expect(await keysIn(state, 'token:')).to.deep.equal(['token:a']);
    expect((await rejection(state.compareAndSet('invite:a', undefined, 'x'))).message).to.include(cut);
    expect(readFileSync(cut, 'utf8')).to.equal('{"form');
  });

  it('does not sweep a value that was written after the sweep saw it expired', async () => {
    const other = folder();
    await (await using(fileState({ path: other }))).set('lease', 'new');
    await state.set('first', 'starts the only sweep of this store');
    await state.close();
    await state.set('lease', 'old', -1);
    beforeMkdir((made) => {
      if (made.endsWith(`${nameOf('lease')}.lock`)) cpSync(other, path, { recursive: true });
    });
    const sweeping = fileState({ path });
    await sweeping.set('second', 'starts a sweep');
    await sweeping.close();
    expect(await state.get('lease')).to.equal('new');
  });

  it('sweeps the locks and unfinished files of long ago, and no fresh ones', async () => {
    const leftovers = (key) => [`${nameOf(key)}.lock`, `${nameOf(key)}.${randomUUID()}.tmp`];
    const [old, fresh] = [leftovers('old'), leftovers('fresh')];
    for (const [lock, temporary] of [old, fresh]) {
      mkdirSync(join(path, lock, randomUUID()), { recursive: true });
      writeFileSync(join(path, temporary), '{');
    }
    for (const name of old) utimesSync(join(path, name), 0, 0);
    await state.set('key', 'value');
    await state.close();
    expect(readdirSync(path)).to.have.members([...fresh, nameOf('key')]);
  });

  it('deletes on a disk that has no room for a lock', async () => {
    await state.set('token:a', 'value');
    beforeMkdir(() => Promise.reject(Object.assign(new Error('full'), { code: 'ENOSPC' })));
    expect(await rejection(state.compareAndSet('token:a', 'value', undefined))).to.include({ code: 'ENOSPC' });
    await state.delete('token:a');
    expect(readdirSync(path)).to.deep.equal([]);
  });

  it('gives a wrapper that spreads it only the methods of the first release', () => {
    expect({ ...state }).to.have.all.keys('get', 'set', 'delete', 'close');
  });
});
