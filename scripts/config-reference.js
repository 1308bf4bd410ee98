// The JSON Schema of kit.yaml and the manual's list of its keys, both from the codecs that read the file.
import * as addresses from '../adapters/config/address-sections.js';
import { configSetting } from '../adapters/config/schema.js';
import { KINDS, loadAdapters } from '../adapters/config/stores.js';
import { oidcSetting } from '../adapters/oidc/attach.js';
import * as postgresql from '../adapters/state/postgresql-state.js';
import { section } from '../lib/settings/section.js';

const directory = '.';
const adapters = await loadAdapters(Object.fromEntries(KINDS.map((kind) => [kind, {}])));
const fields = {
  ...configSetting({ adapters, postgresql, oidc: oidcSetting(directory), directory, warn: () => undefined }).fields,
  threepid: section({
    medium: section({ email: addresses.emailSection(directory), msisdn: addresses.msisdnSection(directory) }),
  }),
  invite: addresses.inviteSection,
  session: addresses.sessionSection,
  view: addresses.viewSection(directory),
  register: addresses.registerSection,
};

const UNITS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

function defaultOf({ fallback, expected = '' }) {
  if (!['string', 'number', 'boolean'].includes(typeof fallback) || fallback === '') return undefined;
  if (typeof fallback === 'number' && fallback > 0 && fallback < 1) return `1/${Math.round(1 / fallback)}`;
  if (!expected.startsWith('a duration') || typeof fallback !== 'number' || fallback === 0) return fallback;
  const [unit, ms] = Object.entries(UNITS).find(([, size]) => fallback % size === 0);
  return `${fallback / ms}${unit}`;
}

export function jsonSchema() {
  const [definitions, names] = [{}, new Map()];
  /** Sections that are alike stand once. */
  function shared(schema, name) {
    const key = JSON.stringify(schema);
    if (!names.has(key)) definitions[names.set(key, name).get(key)] = schema;
    return { $ref: `#/definitions/${names.get(key)}` };
  }
  const keysOf = (own, path) => ({
    properties: Object.fromEntries(
      Object.entries(own).map(([key, setting]) => [key, schemaOf(setting, [...path, key])]),
    ),
    // A dotted key is completed no further, but is no mistake.
    patternProperties: { '\\.': {}, '^<<$': {} },
    additionalProperties: false,
  });
  function schemaOf(setting, path) {
    if (setting.isIgnored) return { deprecated: true, doNotSuggest: true };
    if (setting.fields) return shared(keysOf(setting.fields, path), path.join('.'));
    if (setting.entry) return { additionalProperties: schemaOf(setting.entry, [...path, 'entry']) };
    if (setting.item) {
      const item = schemaOf(setting.item, [...path, 'item']);
      return { anyOf: [{ type: 'array', items: item }, { allOf: [{ not: { type: 'array' } }, item] }] };
    }
    const { expected, choices = expected === 'true or false' ? [true, false] : undefined } = setting;
    if (expected === undefined) return {};
    const description = `${expected[0].toUpperCase()}${expected.slice(1)}.`;
    return {
      description,
      not: { type: ['object', 'array'] },
      default: /^1\//.test(defaultOf(setting)) ? setting.fallback : defaultOf(setting),
      examples: choices,
    };
  }

  const root = keysOf(fields, []);
  const ofKind = (kind) => {
    const keys = keysOf(fields[kind].fields, [kind]);
    return {
      if: { properties: { type: { const: kind } }, required: ['type'] },
      then: { ...keys, properties: { ...keys.properties, type: {} } },
    };
  };
  root.properties.stores = {
    items: { properties: { type: { examples: KINDS }, module: {}, options: {} }, allOf: KINDS.map(ofKind) },
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: "matrix-identity-kit's config",
    type: 'object',
    ...root,
    definitions,
  };
}

/** The page that explains each top-level key. */
const PAGES = {
  configuration: ['matrix', 'server', 'homeserver', 'auth', 'limits', 'stores', 'memory'],
  directory: ['directory', 'dns'],
  opensearch: ['index'],
  identity: ['identity', 'hashing', 'policy'],
  invites: ['threepid', 'invite', 'session', 'view', 'register'],
  oidc: ['oidc'],
  accounts: ['accounts'],
  state: ['storage'],
  'rest-store': ['rest'],
  'exec-store': ['exec'],
  'ldap-store': ['ldap'],
  'sql-store': ['sql', 'synapseSql'],
  keycloak: ['keycloak'],
};

const LIMITS = ['timeout=10s', 'maxResponseBytes=16777216', 'maxQueue=1000'];

export function keyTable() {
  const [rows, first] = [[], new Map()];
  const inner = (setting) => ((setting.item ?? setting.entry) ? inner(setting.item ?? setting.entry) : setting);
  const used = (own) =>
    Object.entries(own).filter(([, setting]) => !setting.isIgnored && !setting.expected?.includes('only code'));
  const markOf = (setting) => (setting.item ? '[]' : setting.entry ? '.*' : '');
  const likeness = (own) =>
    JSON.stringify(
      used(own).map(([key, setting]) => [
        key,
        markOf(setting),
        defaultOf(setting),
        inner(setting).fields && likeness(inner(setting).fields),
      ]),
    );

  /** The keys of a section. A small section below it is written in place, and a larger one gets a row. */
  function keysOf(own, path) {
    return used(own).flatMap(([key, setting]) => {
      const [name, below, value] = [key + markOf(setting), inner(setting).fields, defaultOf(setting)];
      if (!below) return value === undefined ? name : `${name}=${value}`;
      const twin = first.get(likeness(below));
      if (used(below).length > 3 && twin) return `${name}→${twin}`;
      if (used(below).length <= 3) {
        const keys = keysOf(below, `${path}.${name}`);
        return keys.length === 0 ? [] : `${name}{${keys.join(' ')}}`;
      }
      addRow(`${path}.${name}`, below);
      return [];
    });
  }
  function addRow(path, own, page) {
    const row = [page ? `[\`${path}\`](${page}.md)` : `\`${path}\``];
    rows.push(row);
    if (!first.has(likeness(own))) first.set(likeness(own), path);
    const keys = keysOf(own, path);
    const shown = LIMITS.every((key) => keys.includes(key))
      ? [...keys.filter((key) => !LIMITS.includes(key)), 'LIMITS']
      : keys;
    row.push(shown.map((key) => `\`${key}\``).join(', '));
  }

  const others = used(fields)
    .map(([key]) => key)
    .filter((key) => !Object.values(PAGES).flat().includes(key));
  for (const [page, keys] of [...Object.entries(PAGES), [undefined, others]])
    for (const key of keys) {
      if (key === 'stores')
        rows.push([
          `[\`stores[]\`](${page}.md#stores)`,
          "`type` and that store's keys; or `module`, `name`, `enabled=true`, `options`",
        ]);
      else addRow(key + markOf(fields[key]), inner(fields[key]).fields, page);
    }
  return [
    ['Section', 'Keys'],
    ['---', '---'],
    ...rows.filter(([path, keys]) => keys || path.startsWith('[')),
    ['`LIMITS`', LIMITS.map((key) => `\`${key}\``).join(', ')],
  ]
    .map((row) => `| ${row.join(' | ')} |`)
    .join('\n');
}
