import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { call, configFile, later } from '../support/harness.js';
import { COMMAND, launch } from '../support/process.js';
import { freePort } from './ports.js';

describe('the command on a real terminal', () => {
  const memory = { enabled: true, identities: [{ username: 'kim', password: 'pässword 1', displayName: 'Kim Park' }] };

  /** util-linux's `script` gives it a pseudo-terminal, whose keyboard is `type`. */
  function onTerminal(args, settings) {
    const cwd = dirname(configFile({ server: { port: 0, internal: { secret: 's' } }, ...settings }));
    const env = { NODE: process.execPath, KIT: COMMAND, SHELL: '/bin/sh' };
    const line = `exec "$NODE" "$KIT" ${args}`;
    const run = launch('script', ['--quiet', '--return', '--command', line, join(cwd, 'typescript')], {
      cwd,
      env,
      input: null,
    });
    later(() => run.stop());
    return Object.assign(run, { type: (keys) => run.child.stdin.write(keys) });
  }

  it('logs a readable line for each event, with the request ID, and stops at Ctrl-C', async () => {
    const run = onTerminal('serve', { rest: { enabled: true, host: `http://127.0.0.1:${await freePort()}` } });
    const [, url] = await run.says(/^\d\d:\d\d:\d\d info {2}listening on (\S+) for example\.org\r$/m);
    await call(`${url}/_matrix-internal/identity/v1/check_credentials`, {
      token: 's',
      headers: { 'x-request-id': 'from-proxy' },
      body: { user: { id: 'kim', password: 'hunter2' } },
    });
    await run.says(/^\S+ warn {2}rest: POST .*ECONNREFUSED.* \[from-proxy\]\r$/m);
    run.type('\x03');
    expect(await run.exited).to.equal(0);
    expect(run.stdout).to.include('stopping').and.not.include('{').and.not.include('hunter2');
  });

  const typing = {
    'the right password': ['pässword 1\r', 0, /ok +login of kim +opens @kim:example\.org \(Kim Park\)/],
    'a wrong one': ['pässword 2\r', 1, /FAULT +login of kim +refused/],
    'Ctrl-C': ['pässw\x03', 1, /Cancelled\./],
    'Ctrl-D': ['\x04', 1, /Cancelled\./],
  };
  for (const [what, [keys, status, expected]] of Object.entries(typing)) {
    it(`takes ${what} at the prompt of check --user, and echoes nothing`, async () => {
      const run = onTerminal('check --user kim', { memory });
      await run.says(/Password for kim:/);
      run.type(keys);
      expect(await run.exited).to.equal(status);
      expect(run.stdout).to.match(expected).and.not.include('pässw');
    });
  }
});
