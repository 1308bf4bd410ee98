import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { listen, until } from '../support/harness.js';
import { freePort } from '../support/ports.js';
import { launch } from '../support/process.js';
import { modules, ModuleStage, secret } from './module-stage.js';

describe("the Synapse module's config", () => {
  let stage;
  before(() => (stage = new ModuleStage()));
  after(() => stage.close());

  async function failedStart(config) {
    const port = await freePort();
    const run = await stage.keep(
      launch(
        resolve('spec/services/synapse'),
        [port, join(stage.root, `bad-${port}`), stage.file('bad.yaml', JSON.stringify(config))],
        { env: stage.env },
      ),
    );
    await until(() => run.child.exitCode, 60_000);
    await run.exited;
    return run.stdout + run.stderr;
  }

  it('stops Synapse when it is wrong, naming each key and no secret', async () => {
    const said = await failedStart(modules({ ulr: 'x', timeout: 'soon', login: 'maybe' }));
    expect(said)
      .to.match(/unknown key "ulr". Did you mean "url"\?.*"url" must be.*"timeout" must be.*"login" must be/)
      .and.not.include(secret);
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
