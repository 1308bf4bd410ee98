import { lstatSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { ConfigError, InvalidInputError, KitError } from '../../../lib/contracts/errors.js';
import { assemble } from '../../../lib/kit.js';
import { hasFault } from '../../../lib/links/check-line.js';
import type { KitOptions } from '../../../lib/options.js';
import { loadConfig } from '../../config/load.js';
import { SILENT } from '../../wire/silent-logger.js';
import { print } from '../check/print.js';
import { checkStore } from '../check/stores.js';
import { masConfig, synapseConfig } from './homeserver-config.js';
import { kitConfig, realmOf, secretsOf, storeKeys } from './kit-config.js';
import { askForHomeserver, askForPlan, type Homeserver, mayDoLogins, type Plan } from './plan.js';
import { proxyRules } from './proxy-rules.js';
import { type Flags, Questions } from './questions.js';
import { stepsFor } from './steps.js';
import { askForStore, STORE_SECRET, type StorePlan } from './stores.js';
import { SYNAPSE_FILE } from './synapse-config.js';

/** Their content by their name. One without is not written. */
type Files = Readonly<Record<string, string | undefined>>;

const MAS_FILE = 'mas-upstream.yaml';

function refuseToOverwrite(folder: string, names: readonly string[]): void {
  const taken = names.filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
  if (taken.length > 0)
    throw new InvalidInputError(
      `Nothing was written, since this is there already: ${taken.join(', ')}. Move it away, or use an empty folder.`,
    );
}

/** All or nothing. Whatever may hold a secret is for its owner alone. */
function writeAll(folder: string, files: Files): string[] {
  const written: string[] = [];
  try {
    for (const [name, content] of Object.entries(files)) {
      if (content === undefined) continue;
      const isPrivate = name.endsWith('.secret') || name === SYNAPSE_FILE || name === MAS_FILE;
      writeFileSync(join(folder, name), name.endsWith('.secret') ? `${content}\n` : content, {
        flag: 'wx',
        mode: isPrivate ? 0o600 : 0o644,
      });
      written.push(name);
    }
    return written;
  } catch (error) {
    for (const name of written) rmSync(join(folder, name));
    throw new InvalidInputError(
      `Nothing was written, since ${folder} cannot be written to: ${(error as NodeJS.ErrnoException).code ?? 'unknown error'}.`,
    );
  }
}

/** Loads the files as `serve` will, before any is in its place. */
async function tryConfig(name: string, files: Files, work: (options: KitOptions) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'kit-init-'));
  try {
    writeAll(folder, files);
    const options = await loadConfig(join(folder, name));
    if (options.warnings?.length) throw new ConfigError(options.warnings);
    await work(options);
  } catch (error) {
    throw error instanceof ConfigError
      ? new ConfigError(error.problems.map((problem) => problem.replace(/^.*?:(?:\d+:)? /, '')))
      : error;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function tryStore(options: KitOptions): Promise<void> {
  const { kit, core, features } = assemble({ ...options, logger: SILENT });
  try {
    const checks = await Promise.all(features.flatMap((feature) => feature.checks?.() ?? []));
    const lines = (await Promise.all(core.stores.map((link) => checkStore(link, checks, core)))).flat();
    print(lines, false);
    if (hasFault(lines)) throw new KitError('unavailable', 'The store does not work yet, so nothing was written.');
  } finally {
    await kit.close();
  }
}

async function workingStore(questions: Questions, homeserver: Homeserver): Promise<StorePlan> {
  for (;;) {
    try {
      const store = await askForStore(questions);
      const hasLogins = mayDoLogins(questions, store);
      const config = JSON.stringify({ matrix: realmOf(homeserver, hasLogins), ...storeKeys(store, hasLogins) });
      await tryConfig('kit.yaml', { 'kit.yaml': config, [STORE_SECRET]: store.secret }, tryStore);
      return store;
    } catch (error) {
      if (!questions.isAttended || !(error instanceof KitError) || error instanceof InvalidInputError) throw error;
      console.log(error.message);
      if (!(await questions.confirms('Try again?'))) throw new InvalidInputError('Nothing was written.');
    }
  }
}

function rulesFor({ features, proxy, port, synapseUrl }: Plan): string | undefined {
  const { directory, identity, oidc } = proxyRules({ kit: `127.0.0.1:${port}`, synapse: new URL(synapseUrl).host });
  const rules = [
    features.has('search') && directory,
    features.has('lookup') && identity,
    features.has('oidc') && oidc,
  ].flatMap((each) => (each ? each[proxy] : []));
  return rules.length === 0
    ? undefined
    : `# For matrix-identity-kit. These belong above Synapse's own rules.\n\n${rules.join('\n\n')}\n`;
}

/** Asks, tries the store, writes the files beside `path`, and prints the steps that remain. */
export async function init(path: string, flags: Flags): Promise<void> {
  const [folder, name] = [dirname(resolve(path)), basename(path)];
  refuseToOverwrite(folder, [name, 'kit.secret', STORE_SECRET, SYNAPSE_FILE]);
  const questions = new Questions(flags);
  const homeserver = await askForHomeserver(questions);
  console.log(`The kit will serve ${homeserver.domain}, at ${homeserver.publicUrl}.\n`);
  const plan = await askForPlan(questions, homeserver, await workingStore(questions, homeserver));
  const unused = questions.unused();
  if (unused.length > 0) console.log(`\nNot used, since this setup has no need of it: ${unused.join(', ')}.`);

  const root = dirname(createRequire(import.meta.url).resolve('matrix-identity-kit/package.json'));
  const rules = `kit.${plan.proxy}.conf`;
  const files = {
    [name]: kitConfig(plan, relative(folder, join(root, 'kit.schema.json'))),
    ...secretsOf(plan),
    [SYNAPSE_FILE]: synapseConfig(plan),
    [MAS_FILE]: plan.oidc?.masUrl === undefined ? undefined : masConfig(plan, plan.oidc.secret),
    [rules]: rulesFor(plan),
  };
  await tryConfig(name, files, async () => undefined);
  refuseToOverwrite(
    folder,
    Object.entries(files).flatMap(([file, content]) => (content === undefined ? [] : file)),
  );
  console.log(`\nWritten: ${writeAll(folder, files).join(', ')}.\n\nWhat is left to do:`);

  const places = {
    config: join(folder, name),
    synapse: join(folder, SYNAPSE_FILE),
    proxy: join(folder, rules),
    mas: join(folder, MAS_FILE),
  };
  for (const [at, [what = '', ...lines]] of stepsFor(plan, {
    ...places,
    module: join(root, 'adapters/synapse/module'),
    serviceInstaller: join(root, 'examples/service/install.sh'),
  }).entries())
    console.log([`\n${at + 1}. ${what}`, ...lines.map((line) => `   ${line}`)].join('\n'));
}
