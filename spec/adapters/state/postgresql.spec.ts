import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { readConfig } from '../../../adapters/config/load.js';
import { postgresqlState } from '../../../adapters/state/index.js';
import { configFile, rejection, setEnv } from '../../support/harness.js';
import { freePort } from '../../support/ports.js';

describe('the settings of state in PostgreSQL', () => {
  for (const [form, config] of Object.entries({
    'a connection string': { 'storage.postgresql': '//127.0.0.1:${STATE_PORT}/kit?user=kit&password=hunter2' },
    keys: { storage: { postgresql: { connection: '//127.0.0.1:${STATE_PORT}/kit', password: 'hunter2' } } },
  })) {
    it(`can be ${form}, with variables, and an outage names the server and no password`, async () => {
      const port = await freePort();
      setEnv({ STATE_PORT: String(port) });
      const { options } = await readConfig(configFile(config));
      expect((await rejection(options.state.get('key'))).message)
        .to.include(`127.0.0.1:${port} cannot be used: the connection was refused`)
        .and.include('storage.postgresql')
        .and.not.include('hunter2');
      expect(options.warnings).to.deep.equal([]);
    });
  }

  it('win over storage.path, with a warning', async () => {
    const { options, storage } = await readConfig(
      configFile({ storage: { path: 'a', postgresql: '//127.0.0.1/kit' } }),
    );
    expect(options.warnings.join()).to.include('"storage.path" is ignored');
    expect(storage).to.not.have.property('path');
  });

  it("are not taken from ma1sd's keys", async () => {
    const provider = { postgresql: { database: '//127.0.0.1/ma1sd', username: 'ma1sd', password: '${UNSET}' } };
    const file = configFile({ storage: { backend: 'postgresql', provider } });
    const { options, storage } = await readConfig(file);
    expect([storage.path, options.warnings.length]).to.deep.equal([join(dirname(file), 'state'), 2]);
  });

  for (const [postgresql, problem] of [
    ['', 'must be text that is not empty'],
    ['host=db password=hunter2', 'must look like //host:port/database'],
    ['//127.0.0.1/kit?password=hunter2&sslmode=maybe', 'has an sslmode'],
    [{ password: 'hunter2' }, 'is missing'],
  ]) {
    it(`are refused with "${problem}", and never quoted`, async () => {
      const { message } = await rejection(
        readConfig(configFile(`matrix.domain: example.org\nstorage.postgresql: ${JSON.stringify(postgresql)}`)),
      );
      expect(message)
        .to.match(/kit\.yaml:2: "storage\.postgresql/)
        .and.include(problem)
        .and.not.include('hunter2');
    });
  }

  it('are refused in code too', () => {
    expect(() => postgresqlState({})).to.throw('postgresqlState: "connection" is missing');
  });
});
