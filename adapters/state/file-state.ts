import { hash, randomUUID } from 'node:crypto';
import { mkdir, open, opendir, readFile, rename, rm, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { StateStore } from '../../lib/contracts/state-store.js';
import { section } from '../../lib/settings/section.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { word } from '../../lib/settings/values.js';
import { decodeJson } from '../wire/json.js';

const FORMAT = 1;
const SWEEP_EVERY_MS = 3_600_000;
const OURS = /^[a-z]*-[0-9a-f]{64}\.json(\.[0-9a-f-]{36}\.tmp)?$/;

const Entry = t.type({
  format: t.literal(FORMAT),
  value: t.string,
  expires: t.union([t.number, t.null]),
  checksum: t.string,
});
type Entry = t.TypeOf<typeof Entry>;

const checksumOf = (value: string, expires: number | null): string =>
  hash('sha256', `${expires ?? ''} ${value}`).slice(0, 16);
const hasExpired = ({ expires }: Entry): boolean => expires !== null && expires <= Date.now();

async function read(path: string): Promise<Entry | undefined> {
  const bytes = await readFile(path).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  });
  if (!bytes) return undefined;
  const entry = decodeJson(Entry, bytes);
  if (E.isRight(entry) && entry.right.checksum === checksumOf(entry.right.value, entry.right.expires))
    return entry.right;
  throw new Error(`${path} is damaged, or from a later version of the kit. It is left as it is: restore or delete it.`);
}

/** Writes a file through to the disk; or, without `content`, a folder's list of files. */
async function flush(path: string, content?: string): Promise<void> {
  if (content === undefined && process.platform === 'win32') return;
  const file = await open(path, content === undefined ? 'r' : 'wx', 0o600);
  try {
    if (content !== undefined) await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
}

/**
 * State in a folder, which is created on first use for its owner alone. Each key is a file that is replaced in one step,
 * so a kill loses nothing that was acknowledged, and damage to one file spares the others.
 *
 * @example
 * ```ts
 * createKit({ domain: 'example.org', homeserver, stores, state: fileState({ path: './state' }) });
 * ```
 */
export function fileState(options: { readonly path: string }): StateStore {
  const directory = resolve(decodeOptions('fileState', section({ path: word }), options).path);
  const pathOf = (key: string): string =>
    join(directory, `${/^[a-z]{0,16}/.exec(key)?.[0] ?? ''}-${hash('sha256', key)}.json`);
  let swept = { at: -Infinity, done: Promise.resolve() };

  /** Removes what has expired, and what a kill left half written. */
  async function sweep(): Promise<void> {
    for await (const { name } of await opendir(directory)) {
      const [ours, temporary] = OURS.exec(name) ?? [];
      if (!ours) continue;
      const path = join(directory, name);
      const isDead = temporary
        ? stat(path).then(({ mtimeMs }) => Date.now() - mtimeMs > SWEEP_EVERY_MS)
        : read(path).then((entry) => entry && hasExpired(entry));
      if (await isDead.catch(() => false)) await rm(path, { force: true });
    }
  }

  return {
    async get(key) {
      const entry = await read(pathOf(key));
      return entry && !hasExpired(entry) ? entry.value : undefined;
    },

    async set(key, value, lifetime) {
      const path = pathOf(key);
      // Throws rather than write over a damaged file.
      await read(path);
      const created = await mkdir(directory, { recursive: true, mode: 0o700 });
      if (created !== undefined) await flush(dirname(created));
      const expires = lifetime === undefined ? null : Date.now() + lifetime;
      const temporary = `${path}.${randomUUID()}.tmp`;
      await flush(temporary, JSON.stringify({ format: FORMAT, value, expires, checksum: checksumOf(value, expires) }));
      await rename(temporary, path);
      await flush(directory);
      // Whatever stops a sweep stops the next write too, which reports it.
      if (performance.now() - swept.at > SWEEP_EVERY_MS)
        swept = { at: performance.now(), done: sweep().catch(() => undefined) };
    },

    async delete(key) {
      if (!(await read(pathOf(key)))) return;
      await rm(pathOf(key), { force: true });
      await flush(directory);
    },

    close: () => swept.done,
  };
}
