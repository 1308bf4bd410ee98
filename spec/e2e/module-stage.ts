import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import { blocksOf } from '../support/docs.js';
import { freePort } from '../support/ports.js';
import { logIn, Stage } from './services.js';

export const secret = 'marked-secret';
const [kitSample, moduleSample] = blocksOf('docs/synapse.md', 'yaml').map((text) => load(text));

export const modules = (config) => ({ modules: [{ ...moduleSample.modules[0], config: { secret, ...config } }] });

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

  /** Synapse with the module, the kit as the manual sets it up, and nginx in front. */
  async deploy(stores, moduleConfig, synapseConfig) {
    const port = await freePort();
    const synapse = await this.synapse(
      { ...modules({ url: `http://127.0.0.1:${port}`, ...moduleConfig }), ...synapseConfig },
      this.env,
    );
    const adminToken = await synapse.register('admin', { admin: true });
    const settings = {
      ...kitSample,
      rest: {},
      'server.port': port,
      homeserver: { url: synapse.url, adminToken, indexUsers: true },
      directory: { rateLimit: false },
      ...stores,
    };
    const startKit = (more) => this.kit({ ...settings, ...more }, { env: { KIT_SECRET: secret } });
    const kit = await startKit();
    await kit.says(/homeserver: indexed/);
    const url = await this.proxy('nginx', { kit: kit.url, synapse: synapse.url });
    await synapse.register('alice');
    const admin = async (name, body) => (await synapse.account(adminToken, name, body)).body;
    return { synapse, kit, settings, startKit, url, admin, alice: await logIn(url, 'alice', 'alice-local') };
  }
}
