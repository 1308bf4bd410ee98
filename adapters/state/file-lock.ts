import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { giveToOwner, hasCode, ignoring } from './file-system.js';

/** A holder only reads and renames, so one that is seen for this long is dead or paused. */
const STALE_MS = 2000;
const MAX_PAUSE_MS = 20;

/** The only ways in which the holder may change the file. Both throw if the lock has been taken away. */
export interface LockedFile {
  replaceWith(temporary: string): Promise<void>;
  remove(): Promise<void>;
}

const claimsIn = async (lock: string): Promise<string[]> => (await readdir(lock).catch(ignoring('ENOENT'))) ?? [];

/** It may fail to remove a claim whose holder has woken up and is using it. That holder then still has the lock. */
const removeClaim = (claim: string): Promise<void> =>
  rm(claim, { recursive: true, force: true }).catch(ignoring('ENOTEMPTY', 'EEXIST'));

const removeIfEmpty = (lock: string): Promise<void> => rmdir(lock).catch(() => undefined);

/** Each adds its claim before it looks for others, so of two that come at once, at least one steps back. */
async function tryClaim(lock: string): Promise<string | undefined> {
  const name = randomUUID();
  const claim = join(lock, name);
  await mkdir(lock, 0o700).then(() => giveToOwner(lock), ignoring('EEXIST'));
  // The last holder may just have removed the folder.
  await mkdir(claim, 0o700).then(() => giveToOwner(claim), ignoring('ENOENT'));
  const claims = await claimsIn(lock);
  if (claims.length === 1 && claims[0] === name) return claim;
  await removeClaim(claim);
  return undefined;
}

async function acquire(lock: string): Promise<string> {
  // By our own clock, since a file's time may come from another, or from before the clock was set.
  const firstSeen = new Map<string, number>();
  for (let attempt = 0; ; attempt++) {
    const others = attempt === 0 ? [] : await claimsIn(lock);
    const claim = others.length === 0 ? await tryClaim(lock) : undefined;
    if (claim !== undefined) return claim;
    for (const name of others) {
      const since = firstSeen.get(name) ?? performance.now();
      firstSeen.set(name, since);
      if (performance.now() - since > STALE_MS) await removeClaim(join(lock, name));
    }
    await sleep(Math.random() * Math.min(MAX_PAUSE_MS, 2 ** attempt));
  }
}

async function holding<T>(path: string, work: (file: LockedFile) => Promise<T>): Promise<T> {
  const lock = `${path}.lock`;
  const claim = await acquire(lock);
  const inClaim = join(claim, 'entry');
  const move = (from: string, to: string): Promise<void> =>
    rename(from, to).catch((error: unknown) => {
      if (!hasCode(error, 'ENOENT')) throw error;
      throw new Error(`${path} was not changed: the write took so long that another process went ahead.`);
    });
  try {
    return await work({
      replaceWith: (temporary) => move(temporary, inClaim).then(() => move(inClaim, path)),
      remove: () => move(path, inClaim),
    });
  } finally {
    await removeClaim(claim);
    await removeIfEmpty(lock);
  }
}

/** The last in line for each path. Within one process nobody has to poll, and nobody is taken for dead when it is busy. */
const queues = new Map<string, Promise<unknown>>();

/**
 * Runs `work` while no other process changes the file at `path`.
 *
 * The lock is the folder `<path>.lock`, and its holder is whoever has the only folder in it: the claim. Every change is a rename
 * into or out of the claim, and a lock is taken away by removing the claim. So the file system itself refuses the change of a
 * holder that wakes up too late, however long it was paused and wherever.
 */
export function withLock<T>(path: string, work: (file: LockedFile) => Promise<T>): Promise<T> {
  const result = (queues.get(path) ?? Promise.resolve()).then(() => holding(path, work));
  const leave = (): void => {
    if (queues.get(path) === turn) queues.delete(path);
  };
  const turn = result.then(leave, leave);
  queues.set(path, turn);
  return result;
}

/** Removes a lock that a kill left behind. If somebody holds it after all, their write fails and harms nothing. */
export async function removeLock(lock: string): Promise<void> {
  for (const name of await claimsIn(lock)) await removeClaim(join(lock, name));
  await removeIfEmpty(lock);
}
