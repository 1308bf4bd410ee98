import { restStore } from '../../../adapters/rest/index.js';
import { fakeRestBackend, storeLaws } from '../../../adapters/testing/index.js';
import { using } from '../../support/harness.js';
import { freePort } from '../../support/ports.js';

describe('the REST store, by its contract', () => {
  const at = (host) => restStore({ host, endpoints: { list: '/users' } });
  const laws = storeLaws({
    create: async () => at((await using(fakeRestBackend())).url),
    createBroken: async () => at(`http://127.0.0.1:${await freePort()}`),
  });
  for (const { name, run } of laws) it(name, run);
});
