import { ConfigError } from '../../../lib/contracts/errors.js';
import type { Logger } from '../../../lib/contracts/logger.js';
import { assemble } from '../../../lib/kit.js';
import { fault, hasFault, type Line, ok, warning } from '../../../lib/links/check-line.js';
import { readConfig } from '../../config/load.js';
import { checkHomeserver } from './homeserver.js';
import { askPassword, checkLogin } from './login.js';
import { checkWithoutHomeserver } from './no-homeserver.js';
import { print } from './print.js';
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
  const { options, synapse, storage } = await readConfig(path);
  const logged = new Set<string>();
  const { kit, core, features } = assemble({ ...options, logger: gathering(logged) });
  const { stores, homeserver, links } = core;
  const indexed = [...core.indexWriter.sources.keys()];
  try {
    const login = flags.user === undefined ? undefined : ([flags.user, await askPassword(flags.user)] as const);
    const checks = await Promise.all(features.flatMap((feature) => feature.checks?.() ?? []));
    const routes = checks.flatMap(({ publicRoutes = [] }) => publicRoutes);
    const stateKeys = checks.flatMap((each) => each.stateKeys ?? []);
    const publicUrl = flags.publicUrl ?? options.server?.publicUrl;
    const found = await Promise.all([
      ...stores.map((link) => checkStore(link, checks, core)),
      ...checks.flatMap((each) => each.own?.() ?? []),
      homeserver ? checkHomeserver(homeserver, synapse, options, publicUrl) : checkWithoutHomeserver(path, options),
      homeserver ? checkRouting(publicUrl, synapse, routes) : Promise.resolve([]),
      checkIndex(links, indexed, options),
      checkState(links, storage, stateKeys),
    ]);
    const lines = [
      ok('config', path),
      ...(options.warnings ?? []).map((message) => warning('config', message)),
      ...(stores.length === 0 && indexed.length === 0
        ? [
            fault(
              'stores',
              'none is switched on that can answer anything',
              'Give one "enabled: true", and its queries or commands.',
            ),
          ]
        : []),
      ...found.flat(),
      ...(login ? [await checkLogin(kit, ...login, core.realm)] : []),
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
