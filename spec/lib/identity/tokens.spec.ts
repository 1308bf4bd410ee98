import { hash } from 'node:crypto';
import { expect } from 'chai';
import { fileState } from '../../../adapters/state/index.js';
import { synapse } from '../../../adapters/synapse/index.js';
import { fakeHomeserver } from '../../../adapters/testing/index.js';
import { folder, kitWith, later, until, using } from '../../support/harness.js';

describe('a token of the identity service', () => {
  const DAY = 86_400_000;
  const ALICE = '@alice:example.org';
  const keyOf = (token) => `token:${hash('sha256', token, 'base64url')}`;
  let homeserver, files, writes, beforeWrite, skipped;

  beforeEach(async () => {
    homeserver = await using(fakeHomeserver());
    [files, writes, beforeWrite, skipped] = [fileState({ path: folder() }), [], undefined, 0];
    const { now } = Date;
    Date.now = () => now() + skipped;
    later(() => (Date.now = now));
  });
  const pass = (days) => (skipped += days * DAY);

  /** Each call gives another kit on the same state. */
  function serve(more) {
    async function set(key, ...rest) {
      await beforeWrite?.(key);
      await files.set(key, ...rest);
      // This waits for the sweep, which by our clock would take the next write for one that a kill left behind.
      await files.close();
      writes.push(key);
    }
    const kit = kitWith({ homeserver: { ...synapse({ url: homeserver.url }), ...more }, state: { ...files, set } });
    const ask = (path, token, body) =>
      kit.fetch(
        new Request(`http://kit/_matrix/identity/v2/account${path}`, {
          method: body ? 'POST' : 'GET',
          headers: token && { authorization: `Bearer ${token}` },
          body: JSON.stringify(body),
        }),
      );
    async function register() {
      const claim = { access_token: homeserver.openIdFor(ALICE), matrix_server_name: 'example.org' };
      return (await (await ask('/register', undefined, claim)).json()).token;
    }
    const use = async (token) => (await ask('', token)).status;
    /** A slow disk may finish the extension after the answer. */
    async function useAndExtend(token) {
      const before = writes.length;
      expect(await use(token)).to.equal(200);
      await until(() => writes.length > before);
    }
    return { kit, register, use, useAndExtend, logOut: async (token) => (await ask('/logout', token, {})).status };
  }

  it('lives on while it is used, and expires after 30 days without', async () => {
    const { register, use, useAndExtend } = serve();
    const [used, idle] = [await register(), await register()];
    for (let times = 0; times < 4; times++) {
      pass(20);
      await useAndExtend(used);
    }
    expect(await use(idle)).to.equal(401);
    pass(31);
    expect(await use(used)).to.equal(401);
  });

  it('is written once in three days, however often it is used', async () => {
    const { register, use } = serve();
    const token = await register();
    for (const [days, total] of [
      [2, 1],
      [2, 2],
      [2, 2],
    ]) {
      pass(days);
      expect(await Promise.all(Array.from({ length: 20 }, () => use(token)))).to.deep.equal(Array(20).fill(200));
      await until(() => writes.length >= total);
      expect(writes).to.have.length(total);
    }
  });

  it('is extended if the first release stored it, and keeps that format', async () => {
    const stored = `{"format":1,"value":"${ALICE}"}`;
    await files.set(keyOf('old'), stored, DAY);
    await serve().useAndExtend('old');
    pass(29);
    expect(await files.get(keyOf('old'))).to.equal(stored);
  });

  it('stays logged out when an extension on another kit lands after the logout', async () => {
    const [one, other] = [serve(), serve()];
    const token = await one.register();
    const stored = await files.get(keyOf(token));
    let land;
    beforeWrite = (key) => key === keyOf(token) && new Promise((resolve) => (land = resolve));
    expect([await other.use(token), await one.logOut(token)]).to.deep.equal([200, 200]);
    writes.length = 0;
    land();
    await until(async () => writes.length > 0 && (await files.get(keyOf(token))) === undefined);

    // As if that kit had been killed right after its write.
    await files.set(keyOf(token), stored, 30 * DAY);
    pass(29);
    expect([await one.use(token), await other.use(token), await serve().use(token)]).to.deep.equal([401, 401, 401]);
  });

  it('works while it cannot be extended, which is logged and tried again a minute later', async () => {
    const { kit, register, use, useAndExtend } = serve();
    const token = await register();
    pass(20);
    let tries = 0;
    beforeWrite = () => Promise.reject(new Error(`disk full ${++tries}`));
    expect([await use(token), await use(token), tries]).to.deep.equal([200, 200, 1]);
    expect(JSON.stringify(kit.log.entries)).to.include('disk full').and.not.include(token);
    beforeWrite = undefined;
    skipped += 61_000;
    await useAndExtend(token);
  });

  it('is removed at a logout even on a full disk', async () => {
    const { register, use, logOut } = serve();
    const token = await register();
    beforeWrite = () => Promise.reject(new Error('disk full'));
    expect([await logOut(token), await use(token)]).to.deep.equal([503, 401]);
  });

  it('is no longer extended once the homeserver says that its owner is deactivated', async () => {
    let answer = () => Promise.reject(new Error('down'));
    const { register, use, useAndExtend } = serve({ accounts: { async *list() {}, get: () => answer() } });
    const token = await register();
    pass(20);
    await useAndExtend(token);
    answer = async () => ({ id: ALICE, inactive: true });
    pass(20);
    expect(await use(token)).to.equal(200);
    pass(11);
    expect(await use(token)).to.equal(401);
  });
});
