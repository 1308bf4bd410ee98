import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { runCommand } from '../support/process.js';
import { ModuleStage, secret } from './module-stage.js';

describe('check, on a real deployment', () => {
  let stage, site, backend;
  after(() => stage.close());
  before(async () => {
    stage = new ModuleStage();
    backend = await stage.keep(fakeRestBackend());
    site = await stage.deploy({ rest: { enabled: true, host: backend.url, endpoints: { list: '/users' } } });
  });

  /** The lines that are not ok, with the deployed config changed by `more`. */
  async function check(more, { KIT_SECRET = secret, url = site.url } = {}) {
    const args = ['check', '--json', '--public-url', url, '-c', stage.config({ ...site.settings, ...more })];
    const { status, stdout } = await runCommand(args, { env: { KIT_SECRET } });
    const { checks } = JSON.parse(stdout);
    const lines = checks
      .filter((line) => line.status === 'fault')
      .map(({ link, message, mend }) => `${link}: ${message} ${mend}`);
    expect(status).to.equal(lines.length > 0 ? 1 : 0);
    return { faults: lines.join('\n'), ok: checks.filter((line) => line.status === 'ok').map(({ link }) => link) };
  }

  it('passes the set-up of the manual', async () => {
    const { faults, ok } = await check();
    expect(faults).to.equal('');
    expect(ok).to.include.members([
      'rest login',
      'server name',
      'Synapse module',
      'admin token',
      'identity service',
      'public search',
      'public profiles',
      'public identity service',
      'index',
    ]);
  });

  it('names a wrong secret, server name or admin token', async () => {
    expect((await check({}, { KIT_SECRET: 'other' })).faults).to.match(
      /^Synapse module: it is loaded, but its secret is not/,
    );
    expect((await check({ matrix: { domain: 'example.com' } })).faults).to.match(
      /^server name: .*Set matrix.domain to example.org/,
    );
    const homeserver = { ...site.settings.homeserver, adminToken: site.alice.getAccessToken() };
    expect((await check({ homeserver })).faults).to.match(/^admin token: .*must be a server admin's/);
  });

  it('names a public URL that leads to Synapse, and a homeserver.url that leads through the proxy', async () => {
    expect((await check({}, { url: site.synapse.url })).faults).to.match(
      /^public search: .*401, and not by the kit Send this path/,
    );
    expect((await check({ homeserver: { url: site.url } })).faults).to.include(
      "Set homeserver.url to Synapse's own port",
    );
  });

  it('names a Synapse without the module, and tells its name even so', async () => {
    const homeserver = { url: (await stage.synapse()).url };
    expect((await check({ homeserver })).faults).to.match(
      /^Synapse module: it is not loaded, so nobody can log in with a password from rest/,
    );
    expect((await check({ homeserver, matrix: { domain: 'example.com' } })).faults).to.include(
      'takes example.com for another server',
    );
  });

  it("gives metrics that Prometheus's own parser reads", async () => {
    const metrics = await fetch(`${site.kit.url}/metrics`, { headers: { authorization: `Bearer ${secret}` } });
    const script =
      'import sys; from prometheus_client.parser import text_string_to_metric_families as f; print(*(m.type for m in f(sys.stdin.read()) if m.samples))';
    execFileSync(join(stage.root, 'venv/bin/pip'), [
      'install',
      '-q',
      '--disable-pip-version-check',
      'prometheus-client==0.21.1',
    ]);
    const types = execFileSync(join(stage.root, 'venv/bin/python'), ['-c', script], {
      input: await metrics.text(),
      encoding: 'utf8',
    });
    expect(types).to.equal('histogram histogram gauge gauge gauge\n');
  });

  it('names a kit without a secret', async () => {
    expect((await check({ server: {} })).faults).to.match(/^Synapse module: .*server.internal.secret is not set/);
  });

  it('names a kit that is not running', async () => {
    await site.kit.stop();
    expect((await check()).faults).to.match(
      /^Synapse module: it has the right secret, but the kit at .*\npublic search: .*502.*Start "serve"/,
    );
  });
});
