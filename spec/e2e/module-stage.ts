import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { certificate } from '../support/certificate.js';
import { blocksOf } from '../support/docs.js';
import { call } from '../support/harness.js';
import { runCommand } from '../support/process.js';
import { SEARCH_TIMEOUT } from './patient.js';
import { freePort } from './ports.js';
import { matrixClient, Stage } from './services.js';

const FIRST_LISTINGS_MS = 120_000;

export const secret = 'marked-secret';
const [kitSample, moduleSample, identitySample] = blocksOf('docs/synapse.md', 'yaml').map((text) => load(text));

export const modules = (config) => ({ modules: [{ ...moduleSample.modules[0], config: { secret, ...config } }] });

/** The oldest Synapse that the manual allows, such as 1.93. */
export const [, oldestSynapse] = /Synapse (\d+\.\d+) or later/.exec(readFileSync('docs/synapse.md', 'utf8'));

/** A stage on which Synapse can load our module. */
export class ModuleStage extends Stage {
  constructor() {
    super();
    // Installed as an administrator would, from the files that the npm package holds.
    const [{ files }] = JSON.parse(
      execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], { encoding: 'utf8' }),
    );
    for (const { path } of files.filter(({ path }) => path.startsWith('adapters/')))
      cpSync(path, join(this.root, path));
    this.env = { PYTHONPATH: join(this.root, 'site') };
    execFileSync('python3', ['-m', 'venv', join(this.root, 'venv')]);
    execFileSync(join(this.root, 'venv/bin/pip'), [
      'install',
      '-q',
      '--disable-pip-version-check',
      '--target',
      this.env.PYTHONPATH,
      join(this.root, 'adapters/synapse/module'),
    ]);
  }

  /** Synapse with the module, the kit as the manual sets it up, and nginx in front. Local passwords are on. */
  async deploy(stores, moduleConfig, synapseConfig, { env, tls, synapsePort, pages } = {}) {
    const port = await freePort();
    const synapse = await this.synapse(
      { ...modules({ url: `http://127.0.0.1:${port}`, ...moduleConfig }), ...synapseConfig },
      { ...this.env, ...env },
      synapsePort,
    );
    const adminToken = await synapse.register('admin', { admin: true });
    const settings = {
      ...kitSample,
      rest: {},
      'server.port': port,
      homeserver: { url: synapse.url, adminToken, indexUsers: true },
      directory: { rateLimit: false, timeout: SEARCH_TIMEOUT },
      ...stores,
    };
    const startKit = (more) => this.kit({ ...settings, ...more }, { env: { KIT_SECRET: secret } });
    const kit = await startKit();
    await kit.says(settings.homeserver.indexUsers ? /homeserver: indexed/ : /: indexed/);
    await kit.ready(async () => (await call(`${kit.url}/ready`, { method: 'GET' })).body.ready, FIRST_LISTINGS_MS);
    const url = await this.proxy('nginx', { kit: kit.url, synapse: synapse.url, tls, pages });
    const accessToken = await synapse.register('alice');
    const alice = matrixClient({ baseUrl: url, accessToken, userId: '@alice:example.org' });
    const admin = async (name, body) => (await synapse.account(adminToken, name, body)).body;
    return { synapse, kit, settings, startKit, url, admin, alice };
  }

  /** The same with every step of the manual: no local passwords, and an identity service over HTTPS from a private CA. */
  async deployInFull(stores, env) {
    const tls = { ...(await certificate(mkdtempSync(join(this.root, 'tls-')))), port: await freePort() };
    const publicUrl = `https://127.0.0.1:${tls.port}`;
    const synapseConfig = {
      password_config: moduleSample.password_config,
      ...JSON.parse(JSON.stringify(identitySample).replaceAll('https://matrix.example.org', publicUrl)),
    };
    const site = await this.deploy(stores, {}, synapseConfig, { env: { SSL_CERT_FILE: tls.cert, ...env }, tls });
    return { ...site, tls, publicUrl };
  }

  /** The lines of `check` that are not ok, each as "status link: message. mend", and the links that are. */
  async check(site, { url = site.publicUrl ?? site.url, settings } = {}) {
    const config = this.config({ ...site.settings, ...settings });
    const env = { KIT_SECRET: secret, NODE_EXTRA_CA_CERTS: site.tls?.cert };
    const { status, stdout } = await runCommand(
      ['check', '--json', '-c', config, ...(url ? ['--public-url', url] : [])],
      { env },
    );
    const { checks } = JSON.parse(stdout);
    expect(status).to.equal(checks.some((line) => line.status === 'fault') ? 1 : 0);
    return {
      findings: checks
        .filter((line) => line.status !== 'ok')
        .map((line) => `${line.status} ${line.link}: ${line.message}. ${line.mend}`)
        .join('\n'),
      ok: checks.filter((line) => line.status === 'ok').map(({ link }) => link),
    };
  }
}
