import { opendir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../lib/runtime/message.js';
import { type Entry, labelOf, liveValueOf, readEntry } from './file-entry.js';
import { removeLock, withLock } from './file-lock.js';
import { ignoring } from './file-system.js';
import { SWEEP_EVERY_MS } from './sweeper.js';

const OURS = /^(?<label>[a-z]*)-[0-9a-f]{64}\.json(?<suffix>\.[0-9a-f-]{36}\.tmp|\.lock)?$/;

const hasExpired = (entry: Entry | undefined): boolean => entry !== undefined && liveValueOf(entry) === undefined;

function mayHold(name: string, prefix: string): boolean {
  const { label, suffix } = OURS.exec(name)?.groups ?? {};
  if (label === undefined || suffix !== undefined) return false;
  return labelOf(prefix) === prefix ? label.startsWith(prefix) : label === labelOf(prefix);
}

export async function* listFolder(directory: string, prefix: string): AsyncGenerator<{ key: string; value: string }> {
  // All names at once: a folder that is read bit by bit may repeat or skip a file that the reader replaces.
  const names = new Set(await readdir(directory).catch(ignoring('ENOENT')));
  const failures: unknown[] = [];
  for (const name of names) {
    if (!mayHold(name, prefix)) continue;
    const entry = await readEntry(join(directory, name)).catch((error: unknown) => void failures.push(error));
    const value = liveValueOf(entry);
    if (value !== undefined && entry?.key?.startsWith(prefix)) yield { key: entry.key, value };
  }
  const more = failures.length > 1 ? ` ${failures.length - 1} more cannot be read.` : '';
  if (failures.length > 0) throw new Error(messageOf(failures[0]) + more);
}

async function sweepFile(path: string, suffix: string | undefined): Promise<void> {
  if (suffix !== undefined) {
    if (Date.now() - (await stat(path)).mtimeMs > SWEEP_EVERY_MS)
      await (suffix === '.lock' ? removeLock(path) : rm(path));
  } else if (hasExpired(await readEntry(path))) {
    await withLock(path, async (file) => {
      // Somebody may have written it again meanwhile.
      if (hasExpired(await readEntry(path))) await file.remove();
    });
  }
}

/** Removes what has expired, and what a kill left behind. A damaged file stays, for whoever reads it to report. */
export async function sweepFolder(directory: string): Promise<void> {
  for await (const { name } of await opendir(directory)) {
    const parts = OURS.exec(name)?.groups;
    if (parts) await sweepFile(join(directory, name), parts.suffix).catch(() => undefined);
  }
}
