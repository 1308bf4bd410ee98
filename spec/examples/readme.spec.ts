import { expect } from 'chai';
import { fakeHomeserver, fakeRestBackend } from '../../adapters/testing/index.js';
import { blocksOf } from '../support/docs.js';
import { call, later, until, using } from '../support/harness.js';
import { freePort } from '../support/ports.js';
import { launch } from '../support/process.js';
import { ids } from '../support/stores.js';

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
