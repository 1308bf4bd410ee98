import { expect } from 'chai';
import { configFile, later } from '../../support/harness.js';
import { startServer } from '../../support/process.js';

describe('what serve says at its start', () => {
  async function logOf(settings) {
    const run = await startServer(configFile({ 'server.port': 0, ...settings }));
    later(run.stop);
    await run.says(/internal routes:/);
    return run.stderr;
  }

  it('warns that nobody can register with an identity service that has no homeserver', async () => {
    expect(await logOf({})).to.include('v2 is announced, but nobody can register');
    expect(await logOf({ 'matrix.v2': false })).not.to.include('nobody can register');
  });
});
