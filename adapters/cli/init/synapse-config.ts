/** What `init` learns from Synapse's own config. */
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { InvalidInputError } from '../../../lib/contracts/errors.js';
import { isMapping } from '../../../lib/settings/section.js';
import { whyUnreadable } from '../../config/variables.js';
import { parseYaml } from '../../config/yaml.js';
import { goodRows, ifValid, maybe } from '../../wire/lenient.js';

export type Mapping = Readonly<Record<string, unknown>>;

export interface SynapseConfig {
  /** As Synapse sees it: a key in a later file replaces the earlier one whole. */
  readonly settings: Mapping;
  /** Its conf.d, if it has one. */
  readonly folder?: string;
  /** The ID of the user that it runs as, by who owns its signing key. */
  readonly owner?: number;
}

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
  const file = parseYaml(source);
  if (E.isLeft(file)) throw new InvalidInputError(`${path}:${file.left.line ?? 1}: ${file.left.message}`);
  return isMapping(file.right.typed) ? file.right.typed : {};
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
  return { settings, folder, owner: existsSync(keyPath) ? statSync(keyPath).uid : undefined };
}

/** The address of a plain HTTP listener that serves all of these. */
export function listenerFor({ settings }: SynapseConfig, ...resources: string[]): string | undefined {
  const found = E.getOrElseW(() => [])(goodRows(Listener).decode(settings.listeners)).find(
    ({ type = 'http', tls, resources: own }) =>
      type === 'http' && !isOn(tls) && resources.every((name) => own.some(({ names }) => names.includes(name))),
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

/** Synapse reads YAML 1.1, in which `yes` is true. */
export const isOn = (value: unknown): boolean => /^(?:true|yes|on)$/i.test(String(value));

export const mappingAt = (value: unknown): Mapping => (isMapping(value) ? value : {});
export const listAt = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : []);

export const isUnderMas = ({ settings }: SynapseConfig): boolean =>
  isOn(mappingAt(settings.matrix_authentication_service).enabled) ||
  isOn(mappingAt(mappingAt(settings.experimental_features).msc3861).enabled);
