import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import * as E from 'fp-ts/lib/Either.js';
import { pipe } from 'fp-ts/lib/function.js';
import { ConfigError } from '../../lib/contracts/errors.js';
import type { Store } from '../../lib/contracts/store.js';
import type { KitOptions } from '../../lib/options.js';
import { printable } from '../../lib/runtime/message.js';
import { isMapping, undot } from '../../lib/settings/section.js';
import { type Problem, problemsOf } from '../../lib/settings/setting.js';
import { featuresOf } from '../../lib/stores/capabilities.js';
import { decodeFile } from './encoding.js';
import { ADDRESS_SECTIONS, type Config, configSetting } from './schema.js';
import { loadPostgresql } from './storage.js';
import { KINDS, loadAdapters, loadModule } from './stores.js';
import { isEmpty, substitute, valueAt, whyUnreadable } from './variables.js';
import { parseYaml, type YamlFile } from './yaml.js';

const locate = (path: string, line: number | undefined, message: string): string =>
  printable(`${path}${line === undefined ? '' : `:${line}`}: ${message}`);

const isWithin = (inner: Problem, outer: Problem): boolean =>
  `${inner.path.join('.')}.`.startsWith(`${outer.path.join('.')}.`);

async function readYaml(path: string): Promise<YamlFile> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw new ConfigError(locate(path, undefined, `the config cannot be read: ${whyUnreadable(error)}.`));
  });
  const file = pipe(decodeFile(bytes), E.flatMap(parseYaml));
  if (E.isLeft(file)) throw new ConfigError(locate(path, file.left.line, file.left.message));
  return file.right;
}

interface Reading {
  readonly file: YamlFile;
  readonly directory: string;
  readonly problems: Problem[];
  readonly warnings: Problem[];
}

async function listedStores(config: Config, { file, directory, problems }: Reading): Promise<Store[]> {
  const stores: Store[] = [];
  for (const [at, entry] of config.listed.entries()) {
    if (!('module' in entry)) stores.push(entry);
    else if (entry.enabled) {
      const entries = [
        valueAt(
          substitute(file.typed, { environment: process.env, directory }, () => undefined),
          'stores',
        ),
      ].flat();
      const store = await loadModule(entry, valueAt(entries[at], 'options'), directory);
      const path = `stores.${at}.module`;
      if (typeof store === 'string') problems.push({ path: [path], message: `"${path}" ${store}` });
      else stores.push(store);
    }
  }
  return stores;
}

/** The stores that are switched on, in the order of the file. */
async function storesOf(config: Config, reading: Reading): Promise<Store[]> {
  const { text } = reading.file;
  const stores: Store[] = [];
  for (const key of undot(isMapping(text) ? text : {}).keys()) {
    if (key === 'stores') stores.push(...(await listedStores(config, reading)));
    const kind = KINDS.find((name) => name === key);
    const store = kind && config.sections[kind];
    if (!store) continue;
    stores.push(store);
    const forgotten = valueAt(text, key, 'enabled') === undefined && Object.keys(valueAt(text, key) ?? {}).length > 0;
    if (forgotten && featuresOf(store).length === 0) {
      reading.warnings.push({
        path: [key],
        message: `"${key}" is set up but switched off. Add "enabled: true" to use it.`,
      });
    }
  }
  return stores.filter((store) => featuresOf(store).length > 0);
}

/**
 * Reads a YAML config file, which may be one written for ma1sd or mxisd, into the options for `createKit`.
 *
 * @example
 * ```ts
 * const kit = createKit(await loadConfig('kit.yaml'));
 * ```
 * @throws ConfigError with every problem at once, each with its file, line, key and mend.
 */
export async function loadConfig(path: string): Promise<KitOptions> {
  return (await readConfig(path)).options;
}

/** The same, with the settings that `check` looks into. */
export async function readConfig(
  path: string,
): Promise<Pick<Config, 'options' | 'synapse' | 'storage'> & { document: unknown }> {
  const file = await readYaml(path);
  const reading: Reading = { file, directory: dirname(resolve(path)), problems: [], warnings: [] };
  const { directory, problems, warnings } = reading;
  const describe = (found: readonly Problem[]): string[] =>
    found
      .map(({ path: key, message }) => ({ line: file.lineOf(key), message }))
      .sort((a, b) => (a.line ?? 0) - (b.line ?? 0))
      .map(({ line, message }) => locate(path, line, message));

  const unset: Problem[] = [];
  const document = substitute(file.text, { environment: process.env, directory }, (problem) => unset.push(problem));
  const adapters = await loadAdapters(document, (warning) => warnings.push(warning));
  const postgresql = await loadPostgresql(document);
  const oidc = isEmpty(valueAt(document, 'oidc'))
    ? undefined
    : (await import('../oidc/attach.js')).oidcSetting(directory);
  const ignored: Problem[] = [];
  const config = configSetting({
    adapters,
    postgresql,
    oidc,
    directory,
    warn: (warning) => ignored.push(warning),
  }).decode(document);
  warnings.push(...ignored);
  // A variable does not matter in a section that is ignored, and where it does, its value need not be judged as well.
  const lenient = [...ignored, ...ADDRESS_SECTIONS.map((key) => ({ path: [key], message: '' }))];
  problems.push(...unset.filter((problem) => !lenient.some((section) => isWithin(problem, section))));
  if (E.isLeft(config))
    problems.push(...problemsOf(config.left).filter((problem) => !unset.some((other) => isWithin(problem, other))));
  // The administrator's own modules run only once the rest is sound.
  const stores = E.isRight(config) && problems.length === 0 ? await storesOf(config.right, reading) : [];
  if (E.isLeft(config) || problems.length > 0) throw new ConfigError(describe(problems));
  const { options, engine, synapse, storage } = config.right;
  warnings.push(...storage.warnings);
  const index = engine
    ? { ...options.index, engine: new (await import('../opensearch/engine-index.js')).EngineIndex(engine) }
    : options.index;
  const addresses = ADDRESS_SECTIONS.every((key) => isEmpty(valueAt(document, key)))
    ? undefined
    : await (await import('./addresses.js')).readAddressSections(document, directory, unset);
  warnings.push(...(addresses?.warnings ?? []));
  const identity = { ...options.identity, ...addresses?.options };
  return { options: { ...options, index, identity, stores, warnings: describe(warnings) }, synapse, storage, document };
}
