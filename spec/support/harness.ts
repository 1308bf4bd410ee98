import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { recordingLogger } from '../../adapters/testing/index.js';
import { createKit } from '../../lib/index.js';

const cleanups = [];

afterEach(async () => {
  while (cleanups.length > 0) await cleanups.pop()();
});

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

export const ids = ({ results }) => results.map((row) => row.userId ?? row.user_id);
export const local = (...names) => names.map((name) => (name.startsWith('@') ? name : `@${name}:example.org`));
export const email = (address) => ({ medium: 'email', address });
export const phone = (address) => ({ medium: 'msisdn', address });
export const never = () => new Promise(() => {});

/** A live store that returns these rows for any search by name. */
export const fixedStore = (name, users) => ({
  name,
  directory: { search: async ({ by }) => ({ users: by === 'name' ? users : [], limited: false }) },
});

/** A store that can only be listed. It reads `rows` at each listing, and awaits the ones that are functions. */
export const listedStore = (name, rows) => ({
  name,
  users: {
    async *list() {
      for (const row of [...rows]) {
        if (typeof row === 'function') await row();
        else yield row;
      }
    },
  },
});

export function brokenStore(name = 'broken') {
  const fail = async () => {
    throw new Error('it is down');
  };
  return {
    name,
    auth: { authenticate: fail },
    directory: { search: fail },
    identity: { lookup: fail },
    profile: { getProfile: fail },
  };
}

export const SEEDED = { seed: 20261218, numRuns: 300 };
