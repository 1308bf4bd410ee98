import { ConfigError } from '../../../lib/contracts/errors.js';
import type { Logger } from '../../../lib/contracts/logger.js';
import { assemble } from '../../../lib/kit.js';
import { readConfig } from '../../config/load.js';
import { checkHomeserver } from './homeserver.js';
import { askPassword, checkLogin } from './login.js';
import { checkWithoutHomeserver } from './no-homeserver.js';
import { fault, hasFault, type Line, ok, print, warning } from './report.js';
import { checkRouting } from './routing.js';
import { checkIndex, checkState } from './storage.js';
import { checkStore } from './stores.js';

export interface CheckFlags {
  readonly user?: string;
  readonly publicUrl?: string;
  readonly json?: boolean;
}

/** Keeps the warnings that a line would not show, such as a skipped row or a program's stderr. */
function gathering(into: Set<string>): Logger {
  const keep = (first: object | string, message = ''): void => {
    if (typeof first === 'string' || !('operation' in first)) into.add(typeof first === 'string' ? first : message);
  };
  const drop = (): void => undefined;
  return { debug: drop, info: drop, warn: keep, error: keep };
}

async function tryLinks(path: string, flags: CheckFlags): Promise<Line[]> {
  const { options, synapse, statePath } = await readConfig(path);
  const logged = new Set<string>();
  const { kit, links, mirror } = assemble({ ...options, logger: gathering(logged) });
  const { stores, homeserver, environment } = links;
  try {
    const login = flags.user === undefined ? undefined : ([flags.user, await askPassword(flags.user)] as const);
    const servesLookups = homeserver !== undefined && options.identity?.v2 === true;
    const offersHashes = servesLookups && options.hashing?.algorithms?.includes('sha256') === true;
    const duties = {
      realm: environment.realm,
      offersHashes,
      searchTimeout: Number(options.directory?.timeout),
      maxUsers: options.index?.maxUsers,
    };
    const publicUrl = flags.publicUrl ?? options.server?.publicUrl;
    const found = await Promise.all([
      ...stores.map((link) => checkStore(link, { ...duties, isIndexed: mirror.sources.has(link.name) })),
      homeserver ? checkHomeserver(homeserver, synapse, options, publicUrl) : checkWithoutHomeserver(path, options),
      homeserver ? checkRouting(publicUrl, synapse, options) : Promise.resolve([]),
      checkIndex(links, [...mirror.sources.keys()], options),
      servesLookups || options.identity?.v1 ? checkState(links, statePath) : Promise.resolve([]),
    ]);
    const lines = [
      ok('config', path),
      ...(options.warnings ?? []).map((message) => warning('config', message)),
      ...(stores.length === 0 && mirror.sources.size === 0
        ? [fault('stores', 'none is switched on', 'Give one "enabled: true".')]
        : []),
      ...found.flat(),
      ...(login ? [await checkLogin(kit, ...login, environment.realm)] : []),
    ];
    const news = [...logged].filter(
      (message) => !lines.some((line) => line.status !== 'ok' && message.includes(line.message)),
    );
    return [...lines, ...news.map((message) => warning('log', message))];
  } finally {
    await kit.close();
  }
}

/** Tries every link, changing nothing, and prints a line for each. Resolves to the exit status. */
export async function check(path: string, flags: CheckFlags): Promise<number> {
  try {
    const lines = await tryLinks(path, flags);
    print(lines, flags.json ?? false);
    return hasFault(lines) ? 1 : 0;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    print(
      error.problems.map((problem) => fault('config', problem)),
      flags.json ?? false,
    );
    return 2;
  }
}
