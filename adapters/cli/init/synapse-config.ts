/** What `init` learns from Synapse's own config. */
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { load, YAML11_SCHEMA } from 'js-yaml';
import { InvalidInputError } from '../../../lib/contracts/errors.js';
import { isMapping } from '../../../lib/settings/section.js';
import { whyUnreadable } from '../../config/variables.js';
import { parseYaml } from '../../config/yaml.js';
import { goodRows, ifValid, maybe } from '../../wire/lenient.js';

export type Mapping = Readonly<Record<string, unknown>>;

export interface SynapseConfig {
  /** As Synapse sees it: a key in a later file replaces the earlier one whole. */
  readonly settings: Mapping;
  /** What an earlier `init` has put into conf.d, and the new file will replace. */
  readonly earlier: Mapping;
  /** Its conf.d, or else the folder of homeserver.yaml. */
  readonly folder: string;
  readonly hasConfD: boolean;
  /** Its signing key shows how it can be given a secret, unless anybody can read that. */
  readonly key?: { readonly uid: number; readonly gid: number; readonly mode: number };
}

// Synapse reads its conf.d in the order of the names, and the last word on a key counts.
export const SYNAPSE_FILE = 'zz-matrix-identity-kit.yaml';

const Listener = t.type({
  port: t.number,
  type: ifValid(t.string),
  tls: maybe(t.unknown),
  bind_addresses: ifValid(t.array(t.string)),
  resources: goodRows(t.type({ names: t.array(t.string) })),
});

function readMapping(path: string): Mapping {
  let source: string;
  try {
    source = readFileSync(path, 'utf8');
  } catch (error) {
    throw new InvalidInputError(`${path} cannot be read: ${whyUnreadable(error)}.`);
  }
  try {
    // As Synapse reads it: `no` is false, `0660` is octal, and of a key that stands twice the last counts.
    return /^\s*[^#\s]/m.test(source) ? mappingAt(load(source, { schema: YAML11_SCHEMA, json: true })) : {};
  } catch {
    // That error quotes the file, which holds secrets.
    const file = parseYaml(source);
    throw new InvalidInputError(
      E.isLeft(file) ? `${path}:${file.left.line ?? 1}: ${file.left.message}` : `${path} cannot be read as YAML.`,
    );
  }
}

export function readSynapseConfig(path: string): SynapseConfig {
  const beside = resolve(dirname(path), 'conf.d');
  const folder = existsSync(beside) ? beside : undefined;
  const more = folder
    ? readdirSync(folder)
        .filter((name) => name.endsWith('.yaml'))
        .sort()
    : [];
  const settings = Object.fromEntries(
    [path, ...more.map((name) => join(beside, name))].flatMap((file) => Object.entries(readMapping(file))),
  );
  const { signing_key_path: key, server_name: name } = settings;
  if (typeof name !== 'string') throw new InvalidInputError(`${path} has no server_name, nor has a conf.d beside it.`);
  const keyPath = typeof key === 'string' ? resolve(dirname(path), key) : '';
  const stats = existsSync(keyPath) ? statSync(keyPath) : undefined;
  return {
    settings,
    earlier: more.includes(SYNAPSE_FILE) ? readMapping(join(beside, SYNAPSE_FILE)) : {},
    folder: folder ?? resolve(dirname(path)),
    hasConfD: folder !== undefined,
    key: stats && (stats.mode & 0o004) === 0 ? stats : undefined,
  };
}

/** The address of a plain HTTP listener that serves all of these. */
export function listenerFor({ settings }: SynapseConfig, ...resources: string[]): string | undefined {
  const found = E.getOrElseW(() => [])(goodRows(Listener).decode(settings.listeners)).find(
    ({ type = 'http', tls, resources: own }) =>
      type === 'http' && !tls && resources.every((name) => own.some(({ names }) => names.includes(name))),
  );
  if (!found) return undefined;
  const { bind_addresses: addresses = ['0.0.0.0'], port } = found;
  const [first = '::'] = addresses;
  const host = addresses.some((each) => ['127.0.0.1', '0.0.0.0'].includes(each))
    ? '127.0.0.1'
    : first === '::'
      ? '::1'
      : first;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export const mappingAt = (value: unknown): Mapping => (isMapping(value) ? value : {});
export const listAt = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : []);

export const isUnderMas = ({ settings }: SynapseConfig): boolean =>
  Boolean(mappingAt(settings.matrix_authentication_service).enabled) ||
  Boolean(mappingAt(mappingAt(settings.experimental_features).msc3861).enabled);

/** Passwords that were switched off must not come back unnoticed. */
export const hasNoPasswords = (config: SynapseConfig | undefined): boolean =>
  ![undefined, true].includes(mappingAt(config?.settings.password_config).enabled as boolean | undefined);

export const MODULE = 'matrix_identity_kit.Bridge';

/** The kit's module, if Synapse has it already. */
export const moduleIn = (config: SynapseConfig | undefined): Mapping | undefined =>
  listAt(config?.settings.modules)
    .map(mappingAt)
    .find(({ module }) => module === MODULE);

/** The module's `login` is on by default. */
export function logsInThroughModule(config: SynapseConfig | undefined): boolean {
  const module = moduleIn(config);
  return module !== undefined && mappingAt(module.config).login !== false && !hasNoPasswords(config);
}
