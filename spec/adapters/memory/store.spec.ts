import { hash as argon2 } from '@node-rs/argon2';
import { hash as bcrypt } from '@node-rs/bcrypt';
import { expect } from 'chai';
import { memoryStore } from '../../../adapters/memory/index.js';
import { cast } from '../../../adapters/testing/index.js';
import { kitWith } from '../../support/harness.js';
import { ids, local } from '../../support/stores.js';

describe('the memory store', () => {
  for (const [kind, store] of Object.entries({
    plain: async (password) => password,
    'bcrypt $2b$': (password) => bcrypt(password, 4),
    'bcrypt $2y$': async (password) => (await bcrypt(password, 4)).replace('$2b$', '$2y$'),
    'bcrypt $2a$': async (password) => (await bcrypt(password, 4)).replace('$2b$', '$2a$'),
    argon2: (password) => argon2(password, { memoryCost: 64 }),
  })) {
    it(`checks a ${kind} password`, async () => {
      const stored = await store('pässword');
      const { auth } = kitWith({
        stores: [memoryStore({ identities: [{ username: 'Kim', password: stored }, { username: 'nopass' }] })],
      });
      expect((await auth.authenticate({ user: 'kim', password: 'pässword' })).userId).to.equal('@kim:example.org');
      for (const [user, password] of [
        ['kim', 'password'],
        ['kim', `${stored} `],
        ['nopass', 'pässword'],
        ['nobody', 'pässword'],
      ]) {
        expect(await auth.authenticate({ user, password }), user).to.equal(undefined);
      }
      if (kind !== 'plain') expect(await auth.authenticate({ user: 'kim', password: stored })).to.equal(undefined);
    });
  }

  it('refuses a hash that it cannot check, rather than take it for the password', () => {
    for (const password of ['$6$salt$abcdef', '{SSHA}abcdef', '$2y$10$cutoff']) {
      expect(() => memoryStore({ identities: [{ username: 'kim', password }] })).to.throw(
        /^memoryStore: "identities.0.password" must be plain text, or a whole bcrypt or argon2 hash.$/,
      );
    }
  });

  it('refuses two identities with one ID', () => {
    expect(() => memoryStore({ identities: [{ username: 'kim' }, { username: 'KIM' }] })).to.throw(
      '"identities.1.username" is that of an earlier',
    );
  });

  it('searches names, user names, keywords and addresses', async () => {
    const { directory } = kitWith({ stores: [memoryStore({ identities: cast })] });
    for (const term of ['park kim', 'kim.park', 'kim radiology', 'kim.park@corp.example', '+44 20 7946 0018']) {
      expect(ids(await directory.search({ term })), term).to.deep.equal(local('kim.park'));
    }
  });
});
