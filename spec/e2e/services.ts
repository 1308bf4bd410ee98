import { createHmac, randomUUID } from 'node:crypto';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createClient } from 'matrix-js-sdk';
import { blocksOf } from '../support/docs.js';
import { call } from '../support/harness.js';
import { isListening } from '../support/ports.js';
import { launch, startServer } from '../support/process.js';
import { freePort } from './ports.js';

const FIRST_START_MS = 540_000;
const quiet = { trace() {}, debug() {}, info() {}, warn() {}, error() {}, getChild: () => quiet };

export const matrixClient = (options) => createClient({ logger: quiet, ...options });

/** Logs in as a real client does. */
export async function logIn(baseUrl, identifier, password) {
  const who = typeof identifier === 'string' ? { type: 'm.id.user', user: identifier } : identifier;
  const session = await matrixClient({ baseUrl }).loginRequest({ type: 'm.login.password', identifier: who, password });
  return matrixClient({ baseUrl, accessToken: session.access_token, userId: session.user_id });
}

/** Real servers on loopback, in one temporary folder. `close` stops them all. */
export class Stage {
  root = mkdtempSync(join(tmpdir(), 'kit-e2e-'));
  #stops = [];
  #files = 0;

  constructor() {
    // nginx's workers and PostgreSQL do not run as root.
    chmodSync(this.root, 0o755);
  }

  file(name, content) {
    const path = join(this.root, `${this.#files++}-${name}`);
    writeFileSync(path, content);
    return path;
  }

  async keep(pending) {
    const resource = await pending;
    this.#stops.push(() => (resource.stop ?? resource.close)());
    return resource;
  }

  async start(command, args, url, options) {
    const run = await this.keep(launch(command, args, options));
    await run.ready(
      () =>
        fetch(url).then(
          async (response) => (await response.text(), true),
          () => false,
        ),
      FIRST_START_MS,
    );
    return Object.assign(run, { again: () => this.start(command, args, url, options) });
  }

  /** A script of spec/services, once it has said that it is ready. Its first argument is its port. */
  async service(name, args, ready, options, signal) {
    const run = launch(resolve('spec/services', name), args, options);
    this.#stops.push(() => run.stop(signal));
    // slapd says so before it listens.
    await run.ready(() => ready.test(run.stderr) && isListening(args[0]), FIRST_START_MS);
    return run;
  }

  postgres(port, data = join(this.root, `postgres-${port}`)) {
    // At SIGTERM it would wait for its clients to leave.
    return this.service('postgres', [port, data], /ready to accept connections/, {}, 'SIGINT');
  }

  /** `env.SYNAPSE_VERSION` chooses the version. */
  async synapse(config = {}, env = {}, port = undefined) {
    port ??= await freePort();
    const url = `http://127.0.0.1:${port}`;
    const data = join(this.root, `synapse-${port}`);
    const args = [port, data, this.file('synapse.yaml', JSON.stringify(config))];
    const run = await this.start(resolve('spec/services/synapse'), args, `${url}/health`, { env });

    /** Makes an account whose password is `<name>-local`, and resolves to an access token for it. */
    async function register(username, { displayname, admin = false, userType } = {}) {
      const route = `${url}/_synapse/admin/v1/register`;
      const { nonce } = (await call(route, { method: 'GET' })).body;
      const password = `${username}-local`;
      const signed = [nonce, username, password, admin ? 'admin' : 'notadmin', userType ?? []].flat().join('\0');
      const mac = createHmac('sha1', 'test-secret').update(signed).digest('hex');
      const { body } = await call(route, {
        body: { nonce, username, password, displayname, admin, user_type: userType, mac },
      });
      if (!body.access_token) throw new Error(JSON.stringify(body));
      return body.access_token;
    }
    /** Reads an account through the admin API, or with a `body` creates or changes it. */
    const account = (token, name, body) =>
      call(`${url}/_synapse/admin/v2/users/@${name}:example.org`, { method: body ? 'PUT' : 'GET', token, body });
    /** The same server and database, with other settings on top of the first ones. */
    const restart = async (more, moreEnv) => {
      await run.stop();
      return this.synapse({ ...config, ...more }, { ...env, ...moreEnv }, port);
    };
    /** What it logs as a warning or worse during `work`. */
    async function warningsDuring(work) {
      // A warning of our own on either side shows that the log is heard, and that all of it has arrived.
      async function mark() {
        const [from, address] = [run.stderr.length, `${randomUUID()}@mark.invalid`];
        await call(`${url}/_matrix/client/v3/login`, {
          body: { type: 'm.login.password', medium: 'email', address, password: '' },
        });
        await run.says(new RegExp(`${address}.*\\n`));
        return run.stderr.indexOf(address, from);
      }
      const start = await mark();
      await work();
      const end = await mark();
      return run.stderr.slice(start, end).split('\n').slice(1, -1);
    }
    return Object.assign(run, { url, data, register, account, restart, warningsDuring });
  }

  /** A Synapse whose own search finds everybody. Some time after its first start it empties its directory, which is awaited here. */
  async searchableSynapse(config) {
    const synapse = await this.synapse({
      user_directory: { search_all_users: true },
      background_updates: { sleep_enabled: false },
      ...config,
    });
    const { default: Sqlite } = await import('better-sqlite3');
    const database = new Sqlite(join(synapse.data, 'homeserver.db'), { readonly: true, timeout: 60_000 });
    const owed = database.prepare("SELECT 1 FROM background_updates WHERE update_name LIKE 'populate_user_directory%'");
    await synapse.ready(() => !owed.get(), FIRST_START_MS).finally(() => database.close());
    return synapse;
  }

  async engine(kind) {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const run = await this.start(
      resolve('spec/services/search-engine'),
      [kind, port, join(this.root, `${kind}-${port}`)],
      url,
    );
    // It answers before it has recovered its cluster state, and until then refuses all that concerns an index.
    await run.ready(
      async () => (await call(`${url}/_cluster/health`, { method: 'GET' })).body.status === 'green',
      FIRST_START_MS,
    );
    return Object.assign(run, { url });
  }

  config(config) {
    return this.file(
      'kit.yaml',
      typeof config === 'string'
        ? config
        : JSON.stringify({ matrix: { domain: 'example.org' }, 'server.port': 0, ...config }),
    );
  }

  kit(config, options) {
    return this.keep(startServer(this.config(config), options));
  }

  /** A reverse proxy with the rules of the manual, in which only the ports are changed. nginx also speaks HTTPS if given `tls`. */
  async proxy(kind, { kit, synapse, tls, pages = ['directory', 'identity'], edit = (rules) => rules }) {
    const port = await freePort();
    const rules = edit(pages.flatMap((page) => blocksOf(`docs/${page}.md`, kind)).join('\n'))
      .replaceAll('127.0.0.1:8090', new URL(kit).host)
      .replaceAll('127.0.0.1:8008', new URL(synapse).host);
    const here = join(this.root, `${kind}-${port}`);
    const [command, ...args] = {
      nginx: () => {
        const temp = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
          .map((name) => `${name}_temp_path ${here}-${name};`)
          .join(' ');
        const https = tls
          ? `listen 127.0.0.1:${tls.port} ssl; ssl_certificate ${tls.cert}; ssl_certificate_key ${tls.key};`
          : '';
        const config = `daemon off; pid ${here}.pid; events {} http { access_log off; ${temp} server { listen 127.0.0.1:${port}; ${https}\n${rules}} }`;
        return ['/usr/sbin/nginx', '-e', 'stderr', '-c', this.file('nginx.conf', config)];
      },
      apache: () => {
        const modules = ['mpm_event', 'authz_core', 'headers', 'proxy', 'proxy_http'].map(
          (name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`,
        );
        const config = [
          ...modules,
          'ServerName example.org',
          `Listen 127.0.0.1:${port}`,
          `PidFile ${here}.pid`,
          `ErrorLog ${here}.log`,
          `DefaultRuntimeDir ${this.root}`,
          'User nobody',
          'Group nogroup',
          rules,
        ];
        return ['/usr/sbin/apache2', '-X', '-f', this.file('apache.conf', config.join('\n'))];
      },
      caddy: () => {
        const config = `{\nadmin off\n}\nhttp://:${port} {\nbind 127.0.0.1\n${rules}}\n`;
        return ['caddy', 'run', '--adapter', 'caddyfile', '--config', this.file('Caddyfile', config)];
      },
    }[kind]();
    const url = `http://127.0.0.1:${port}`;
    await this.start(command, args, url, { env: { XDG_CONFIG_HOME: here, XDG_DATA_HOME: here } });
    return url;
  }

  async close() {
    while (this.#stops.length > 0) await this.#stops.pop()();
    rmSync(this.root, { recursive: true, force: true });
  }
}
