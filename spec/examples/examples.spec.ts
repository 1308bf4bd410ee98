import { join } from 'node:path';
import { expect } from 'chai';
import { build } from 'esbuild';
import { fakeHomeserver } from '../../adapters/testing/index.js';
import { call, inPackage, later, using } from '../support/harness.js';
import { freePort } from '../support/ports.js';
import { launch, nodeOutput, runCommand } from '../support/process.js';
import { ids, local } from '../support/stores.js';

/** The example as JavaScript, in a place from which the package resolves. Node starts that in a third of the time that tsx takes. */
async function compiled(path) {
  const outfile = join(inPackage({}), 'example.js');
  await build({
    entryPoints: [path],
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    tsconfigRaw: {},
  });
  return outfile;
}

describe('the examples', () => {
  for (const framework of ['node-http', 'express', 'fastify', 'hono']) {
    it(`mount the kit in ${framework}, beside a route of its own`, async () => {
      const [homeserver, port] = [await using(fakeHomeserver()), await freePort()];
      const run = launch(process.execPath, [await compiled(`examples/mounting/${framework}.ts`)], {
        env: { PORT: port, SYNAPSE_URL: homeserver.url },
      });
      later(run.stop);
      const url = `http://127.0.0.1:${port}`;
      expect(await (await run.ready(() => fetch(`${url}/hello`).catch(() => false))).text()).to.equal('Hello');
      const search = (token) =>
        call(`${url}/_matrix/client/v3/user_directory/search`, {
          token,
          body: { search_term: 'leon' },
          headers: { 'content-type': 'application/json' },
        });
      expect(ids((await search(homeserver.signIn('@a:example.org'))).body)).to.deep.equal(local('leon'));
      expect([(await search('wrong')).status, (await fetch(`${url}/neither`)).status]).to.deep.equal([401, 404]);
      expect(run.stdout + run.stderr).to.equal('');
    });
  }

  it("pass a custom store's contract test under node:test", async () => {
    expect(await nodeOutput(['--test', '--test-reporter=tap', 'examples/custom-store/staff-store.test.js'])).to.match(
      /# pass 7\n# fail 0/,
    );
  });

  it('load that store from YAML', async () => {
    const { stdout } = await runCommand(['search', '-c', 'examples/custom-store/kit.yaml', 'soren']);
    expect(stdout).to.match(/@skjaer:example.org.*staff \(index\) +Søren Kjær/);
  });

  it('inject a service with tsyringe', async () => {
    const env = { TSX_TSCONFIG_PATH: 'examples/tsyringe/tsconfig.json' };
    expect(await nodeOutput(['--import=tsx', 'examples/tsyringe/main.ts'], { env })).to.equal(
      'A visitor for @leon.marchand:example.org\n',
    );
  });

  it('show people by department', async () => {
    expect((await nodeOutput([await compiled('examples/visibility/main.ts')])).split('\n')).to.deep.equal([
      '@kim.park:example.org finds Leon Fischer, Leonard Okafor',
      '@skjaer:example.org finds Leon Fischer, Léon Marchand',
      '',
    ]);
  });
});
