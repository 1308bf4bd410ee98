import { hash } from 'node:crypto';
import { cpSync } from 'node:fs';
import { expect } from 'chai';
import { fileState } from '../../adapters/state/index.js';
import { testKit } from '../../adapters/testing/index.js';
import { call, folder, using } from '../support/harness.js';
import { email } from '../support/stores.js';
import { setClock } from './clock.js';
import { RELEASES } from './fixtures.js';

const DAY_MS = 86_400_000;

for (const release of RELEASES) {
  describe(`the identity state that release ${release.version} wrote`, () => {
    const { writtenAt, policy, accepted, undecided, loggedOut, pepper, publicKey } =
      release.json('identity-answers.json');
    let path;
    beforeEach(() => cpSync(release.path('identity-state'), (path = folder()), { recursive: true }));

    async function open(daysLater = 29) {
      setClock(writtenAt + daysLater * DAY_MS);
      const people = [{ username: 'kim', threepids: [email('kim@corp.example')] }];
      const kit = await using(testKit({ people, policy, identity: { v1: true }, state: fileState({ path }) }));
      async function ask(route, token, body) {
        const method = body ? 'POST' : 'GET';
        return (await call(`${kit.url}/_matrix/identity/v2/${route}`, { method, token, body })).body;
      }
      return { kit, ask };
    }

    it('keeps its tokens, and who has accepted the terms', async () => {
      const { ask } = await open();
      expect(await ask('account', accepted.token)).to.deep.equal({ user_id: accepted.userId });
      expect(await ask('account', undecided.token)).to.include({ errcode: 'M_TERMS_NOT_SIGNED' });
      expect(await ask('account', loggedOut.token)).to.include({ errcode: 'M_UNAUTHORIZED' });
    });

    it('keeps the time at which a token expires', async () => {
      const { ask } = await open(31);
      expect(await ask('account', accepted.token)).to.include({ errcode: 'M_UNAUTHORIZED' });
    });

    it('keeps its pepper, and answers a lookup that was hashed with it', async () => {
      const { ask } = await open();
      const address = hash('sha256', `kim@corp.example email ${pepper}`, 'base64url');
      expect(await ask('lookup', accepted.token, { algorithm: 'sha256', pepper, addresses: [address] })).to.deep.equal({
        mappings: { [address]: '@kim:example.org' },
      });
      expect(await ask('hash_details', accepted.token)).to.include({ lookup_pepper: pepper });
    });

    it('keeps its signing key', async () => {
      const { ask } = await open();
      expect(await ask('pubkey/ed25519:0')).to.deep.equal({ public_key: publicKey });
    });

    it('can be added to, and has both the old and the new after a restart', async () => {
      // With the clock ahead of the file system's, the sweep would take a write in progress for one that a kill left behind.
      const first = await open(0);
      const terms = { user_accepts: [policy.policies.terms.terms.en.url] };
      expect(await first.ask('terms', undecided.token, terms)).to.deep.equal({});
      await first.kit.close();
      const { ask } = await open();
      for (const { token, userId } of [accepted, undecided])
        expect(await ask('account', token)).to.deep.equal({ user_id: userId });
    });
  });
}
