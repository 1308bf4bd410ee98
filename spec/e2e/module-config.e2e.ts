import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { listen, until } from '../support/harness.js';
import { launch } from '../support/process.js';
import { modules, ModuleStage, oldestSynapse, secret } from './module-stage.js';
import { freePort } from './ports.js';

describe("the Synapse module's config", () => {
  let stage;
  before(() => (stage = new ModuleStage()));
  after(() => stage.close());

  async function failedStart(config, env) {
    const port = await freePort();
    const run = await stage.keep(
      launch(
        resolve('spec/services/synapse'),
        [port, join(stage.root, `bad-${port}`), stage.file('bad.yaml', JSON.stringify(config))],
        { env: { ...stage.env, ...env } },
      ),
    );
    await until(() => run.child.exitCode, 540_000);
    await run.exited;
    return run.stdout + run.stderr;
  }

  it('stops Synapse when it is wrong, naming each key and no secret', async () => {
    const said = await failedStart(modules({ ulr: 'x', timeout: 'soon', login: 'maybe' }));
    expect(said)
      .to.match(/unknown key "ulr". Did you mean "url"\?.*"url" must be.*"timeout" must be.*"login" must be/)
      .and.not.include(secret);
  });

  it('stops a Synapse that is older than the manual allows, naming both versions', async () => {
    const older = '1.92.3';
    expect(await failedStart(modules({}), { SYNAPSE_VERSION: older })).to.include(
      `needs Synapse ${oldestSynapse} or later, and this is ${older}.`,
    );
  });

  it('loads under Matrix Authentication Service with login: false, and only then', async () => {
    const url = await listen((_, response) => response.end('{}'));
    const delegated = {
      matrix_authentication_service: { enabled: true, endpoint: url, secret: 'x' },
      password_config: { enabled: false },
    };
    expect(await failedStart({ ...modules({ url }), ...delegated })).to.match(/password auth/i);
    const synapse = await stage.synapse({ ...modules({ url, login: false }), ...delegated }, stage.env);
    expect((await fetch(`${synapse.url}/health`)).status).to.equal(200);
  });
});
