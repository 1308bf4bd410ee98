import { expect } from 'chai';
import { fakeHomeserver, fakeRestBackend } from '../../adapters/testing/index.js';
import { blocksOf } from '../support/docs.js';
import { call, ids, later, until, using } from '../support/harness.js';
import { freePort } from '../support/ports.js';
import { launch } from '../support/process.js';

describe('the demo', () => {
  it('prints a search, a login and a lookup, and a curl line that works', async () => {
    const demo = launch(process.execPath, ['--import=tsx', 'examples/demo/main.ts'], { env: { PORT: '0' } });
    later(demo.stop);
    const [, url, token, body] = await demo.says(/curl (\S+) -H 'Authorization: Bearer (\S+)' -d '(.*)'/);
    expect(demo.stdout).to.match(
      /Leon Fischer[^]*Leona Hart[^]*山田太郎[^]*@kim.park:example.org\n.*refused[^]*@leon.marchand:example.org/,
    );
    expect(ids((await call(url, { token, body })).body)).not.to.deep.equal([]);
  });
});

describe("the README's embedding", () => {
  it('runs as written, given real addresses', async () => {
    const [backend, homeserver, port] = [
      await using(fakeRestBackend()),
      await using(fakeHomeserver()),
      await freePort(),
    ];
    const [code] = blocksOf('README.md', 'js');
    const script = code
      .replace('https://hr.example.org', backend.url)
      .replace('http://localhost:8008', homeserver.url)
      .replace('8090', port);
    const run = launch(process.execPath, ['--input-type=module', '-e', script]);
    later(run.stop);
    await run.says(/@leon.fischer:example.org/);
    const request = { token: homeserver.signIn('@a:example.org'), body: { search_term: 'park' } };
    const { body } = await until(() =>
      call(`http://127.0.0.1:${port}/_matrix/client/v3/user_directory/search`, request).catch(() => false),
    );
    expect(ids(body)).to.deep.equal(['@kim.park:example.org']);
  });
});
