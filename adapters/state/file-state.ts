import { randomUUID } from 'node:crypto';
import { mkdir, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { StateStore } from '../../lib/contracts/state-store.js';
import { section } from '../../lib/settings/section.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { word } from '../../lib/settings/values.js';
import { contentOf, fileNameOf, liveValueOf, readEntry } from './file-entry.js';
import { listFolder, sweepFolder } from './file-folder.js';
import { withLock } from './file-lock.js';
import { flush, hasCode } from './file-system.js';
import { sweeper } from './sweeper.js';

type Condition = (current: string | undefined) => boolean;

const always: Condition = () => true;

/** Each resolves to whether the condition held. They read first, and so throw rather than change a damaged file. */
async function replace(path: string, content: string, condition: Condition): Promise<boolean> {
  if (!condition(liveValueOf(await readEntry(path)))) return false;
  const created = await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  if (created !== undefined) await flush(dirname(created));
  const temporary = `${path}.${randomUUID()}.tmp`;
  try {
    // The slow part comes before the lock, so that a slow disk is not taken for a dead holder.
    await flush(temporary, content);
    const isReplaced = await withLock(path, async (file) => {
      if (!condition(liveValueOf(await readEntry(path)))) return false;
      await file.replaceWith(temporary);
      return true;
    });
    if (isReplaced) await flush(dirname(path));
    return isReplaced;
  } finally {
    await rm(temporary, { force: true });
  }
}

async function remove(path: string, condition: Condition): Promise<boolean> {
  if (!(await readEntry(path))) return condition(undefined);
  const isRemoved = await withLock(path, async (file) => {
    const entry = await readEntry(path);
    if (!condition(liveValueOf(entry))) return false;
    if (entry) await file.remove();
    return true;
  }).catch(async (error: unknown) => {
    // A full disk has no room for a lock, and a logout must work even then.
    if (condition !== always || !hasCode(error, 'ENOSPC', 'EDQUOT')) throw error;
    await rm(path, { force: true });
    return true;
  });
  if (isRemoved) await flush(dirname(path));
  return isRemoved;
}

/**
 * State in a folder, which is created on first use for its owner alone. Each key is a file that is replaced in one step,
 * so a kill loses nothing that was acknowledged, and damage to one file spares the others. Several processes on one machine
 * can share it.
 *
 * @example
 * ```ts
 * createKit({ domain: 'example.org', homeserver, stores, state: fileState({ path: './state' }) });
 * ```
 */
export function fileState(options: { readonly path: string }): StateStore {
  const directory = resolve(decodeOptions('fileState', section({ path: word }), options).path);
  const pathOf = (key: string): string => join(directory, fileNameOf(key));
  const sweep = sweeper(() => sweepFolder(directory));

  async function write(key: string, condition: Condition, next?: string, lifetime?: number): Promise<boolean> {
    if (next === undefined) return remove(pathOf(key), condition);
    const isWritten = await replace(pathOf(key), contentOf(key, next, lifetime), condition);
    if (isWritten) sweep.startIfDue();
    return isWritten;
  }

  const store: StateStore = {
    get: async (key) => liveValueOf(await readEntry(pathOf(key))),
    async set(key, value, lifetime) {
      await write(key, always, value, lifetime);
    },
    async delete(key) {
      await write(key, always);
    },
    listByPrefix: (prefix) => listFolder(directory, prefix),
    compareAndSet: (key, expected, next, lifetime) => write(key, (current) => current === expected, next, lifetime),
    close: () => sweep.ended(),
  };
  // A wrapper such as `{ ...fileState(…), get, set }`, which may encrypt, must not gain methods that go around its own.
  return Object.defineProperties(store, { listByPrefix: { enumerable: false }, compareAndSet: { enumerable: false } });
}
