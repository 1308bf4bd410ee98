import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { recordingLogger } from '../../adapters/testing/index.js';
import { createKit } from '../../lib/index.js';

const cleanups = [];

// Named in .mocharc.json, which is how a hook reaches every file of a parallel run.
export const mochaHooks = {
  async afterEach() {
    while (cleanups.length > 0) await cleanups.pop()();
  },
};

/** Runs after the current test. */
export const later = (cleanup) => void cleanups.push(cleanup);

/** Closes a fake or a kit after the current test. */
export async function using(pending) {
  const resource = await pending;
  later(() => resource.close());
  return resource;
}

/** A kit for example.org that is not started, with its log. */
export function kitWith(options) {
  const log = recordingLogger();
  const kit = createKit({ domain: 'example.org', logger: log, ...options });
  later(() => kit.close());
  return Object.assign(kit, { log });
}

export async function listen(listener, server = createServer(listener)) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  later(() => new Promise((resolve) => server.close(resolve).closeAllConnections()));
  return `http://127.0.0.1:${server.address().port}`;
}

/** A temporary folder with these files. One that starts with #! is executable. */
export function folder(files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'kit-'));
  later(() => rmSync(root, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content, { mode: String(content).startsWith('#!') ? 0o755 : 0o644 });
  }
  return root;
}

/** A folder from which the package resolves by its name. */
export function inPackage(files) {
  mkdirSync('scratch', { recursive: true });
  const root = mkdtempSync(resolve('scratch/samples-'));
  later(() => rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(root, name), content);
  return root;
}

export async function rejection(promise) {
  let value;
  try {
    value = await promise;
  } catch (error) {
    return error;
  }
  throw new Error(`expected a rejection, got ${JSON.stringify(value)}`);
}

/** Polls until `probe` gives something truthy. */
export async function until(probe, timeout = 15_000) {
  const end = Date.now() + timeout;
  for (;;) {
    const value = await probe();
    if (value) return value;
    if (Date.now() > end) throw new Error(`never came true: ${probe}`);
    await sleep(20);
  }
}

export async function call(url, { method = 'POST', token, body, headers = {} } = {}) {
  const response = await fetch(url, {
    method,
    headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers },
    body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
  });
  const text = await response.text();
  return { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : undefined };
}

/** The rounds of a property test. CI sets THOROUGH and runs them all; otherwise the first quarter will do. */
export const rounds = (all) => (process.env.THOROUGH ? all : Math.ceil(all / 4));

export const SEEDED = { seed: 20261218, numRuns: rounds(300) };

/** The path of a config file, in a temporary folder with `files` beside it. An object gets the domain example.org. */
export function configFile(config, files) {
  const isText = typeof config === 'string' || config instanceof Uint8Array;
  const content = isText ? config : JSON.stringify({ 'matrix.domain': 'example.org', ...config });
  return join(folder({ 'kit.yaml': content, ...files }), 'kit.yaml');
}

/** For the current test. */
export function setEnv(values) {
  Object.assign(process.env, values);
  later(() => Object.keys(values).forEach((name) => delete process.env[name]));
}

/** The metrics of a kit whose internal secret is `s`, without their common prefix. */
export async function metricsOf(kit) {
  const response = await kit.fetch(new Request('http://kit/metrics', { headers: { authorization: 'Bearer s' } }));
  return (await response.text()).replaceAll('matrix_identity_kit_', '');
}
