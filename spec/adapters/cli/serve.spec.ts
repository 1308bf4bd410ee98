import { expect } from 'chai';
import { fakeRestBackend } from '../../../adapters/testing/index.js';
import { callCommand } from '../../support/command.js';
import { call, configFile, later, listen, until, using } from '../../support/harness.js';
import { freePort } from '../../support/ports.js';
import { runCommand, startServer } from '../../support/process.js';

describe('matrix-identity-kit serve', () => {
  const config = (text, port = 0) =>
    configFile(`matrix.domain: example.org\nserver: { port: ${port}, internal.secret: s3 }\n${text}`);

  it('lists its stores and features, and says which store is down', async () => {
    const server = await startServer(
      config(`rest: { enabled: true, host: 'http://127.0.0.1:${await freePort()}', endpoints.auth: '' }`),
    );
    later(server.stop);
    await server.says(/rest: http:\S+ cannot be reached/);
    expect(server.stderr)
      .to.include('store rest: directory, identity, profile')
      .and.include('directory search: not served');
    expect((await call(`${server.url}/status`, { method: 'GET' })).status).to.equal(200);
    expect(server.stdout).to.equal('');
  });

  it('answers the requests in flight after SIGTERM, then exits with 0', async () => {
    const backend = await using(fakeRestBackend());
    const server = await startServer(config(`rest: { enabled: true, host: '${backend.url}' }`));
    backend.behave({ delay: 400 });
    const body = { user: { id: 'kim.park', password: 'kim.park-password' } };
    const login = call(`${server.url}/_matrix-internal/identity/v1/check_credentials`, { token: 's3', body });
    await until(() => backend.calls.length > 0);
    expect(await server.stop()).to.equal(0);
    expect((await login).body.auth.success).to.equal(true);
  });

  it('exits with 2 and no stack trace for a wrong config or call', async () => {
    const file = config('directory.exclude.homeserever: true');
    expect(await runCommand(['serve', '--config', file])).to.deep.equal({
      status: 2,
      stdout: '',
      stderr: `${file}:3: unknown key "directory.exclude.homeserever". Did you mean "homeserver"?\n`,
    });
    for (const args of [['sevre'], [], ['serve', '--nope']]) expect((await callCommand(args)).status).to.equal(2);
    expect((await runCommand(['--help'])).status).to.equal(0);
  });

  it('exits with 1 when its port is taken', async () => {
    const { port } = new URL(await listen(() => {}));
    const { status, stderr } = await runCommand(['serve', '-c', config('', port)]);
    expect(status).to.equal(1);
    expect(stderr).to.include('the port is in use').and.not.include('    at ');
  });
});
