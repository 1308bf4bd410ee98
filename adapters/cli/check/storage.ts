import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { UnavailableError } from '../../../lib/contracts/errors.js';
import type { Links } from '../../../lib/core/links.js';
import { attempt, failure, fault, type Line, linesOf, ok, warning } from '../../../lib/links/check-line.js';
import { orOutage } from '../../../lib/links/link.js';
import type { KitOptions } from '../../../lib/options.js';
import type { Storage } from '../../config/storage.js';

const STALE_AFTER_REFRESHES = 3;

export async function checkIndex(
  { index }: Links,
  sources: readonly string[],
  { index: options }: KitOptions,
): Promise<Line> {
  const { name } = index;
  if (sources.length === 0) return ok(name, 'not used: every store is searched live');
  if (typeof options?.engine !== 'object')
    return ok(name, `embedded, and filled at each start from ${sources.join(', ')}`);
  return attempt(
    name,
    index.call('status', {}, (context) => index.target.listings(context)),
    (listings) => {
      const mend = 'Run "reindex", or look in the log of "serve" for why the listing fails.';
      const missing = sources.filter((source) => !listings.has(source));
      if (missing.length > 0)
        return warning(name, `the engine answers, but holds no complete listing of ${missing.join(', ')}`, mend);
      const age = Date.now() - Math.min(...sources.map((source) => listings.get(source) ?? 0)) / 1000;
      const words = `the oldest listing in the engine is ${Math.round(age / 1000)} s old`;
      return age > STALE_AFTER_REFRESHES * Number(options.refresh) ? warning(name, words, mend) : ok(name, words);
    },
  );
}

/** Whether a folder can be written to, or made. */
async function isUsable(path: string): Promise<boolean> {
  try {
    await access(path, constants.W_OK | constants.X_OK);
    return (await stat(path)).isDirectory();
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOENT' && isUsable(dirname(path));
  }
}

async function checkFolder({ state }: Links, path: string, keys: readonly string[]): Promise<Line> {
  if (!(await isUsable(path)))
    return fault(state.name, `this user cannot write to ${path}`, 'Correct storage.path, or its owner.');
  const reading = state.call('read', {}, () => Promise.all(keys.map((key) => state.target.get(key))));
  return attempt(state.name, reading, () => ok(state.name, `is kept in ${path}`));
}

/** A folder is tried only if a feature keeps `keys` there, since every config has one. */
export async function checkState(links: Links, storage: Storage, keys: readonly string[]): Promise<Line[]> {
  if ('path' in storage) return keys.length > 0 ? [await checkFolder(links, storage.path, keys)] : [];
  const { state } = links;
  // It keeps its own time, and can then say which server did not answer.
  const inspection = await orOutage(state.call('read', { timeout: Infinity }, () => storage.inspect()));
  if (inspection instanceof UnavailableError) return [failure(state.name, inspection)];
  return [ok(state.name, `is kept in ${inspection.place}`), ...linesOf(state.name, inspection.findings)];
}
