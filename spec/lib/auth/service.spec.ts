import { inspect } from 'node:util';
import { expect } from 'chai';
import { memoryStore } from '../../../adapters/memory/index.js';
import { cast } from '../../../adapters/testing/index.js';
import { InvalidInputError, UnavailableError } from '../../../lib/index.js';
import { kitWith, rejection } from '../../support/harness.js';
import { brokenStore, email, never } from '../../support/stores.js';

describe('kit.auth', () => {
  const password = 'kim.park-password';
  const staff = () => memoryStore({ identities: cast });
  const answering = (account, asked = []) => ({
    name: 'custom',
    auth: { authenticate: async ({ user }) => (asked.push(user), account) },
  });

  it('gives one account however the name is typed', async () => {
    const { auth } = kitWith({ stores: [staff()] });
    for (const who of [
      { user: 'Kim.Park' },
      { user: 'kim.park' },
      { user: '@KIM.park:example.org' },
      { threepid: email('Kim.Park@corp.example') },
    ]) {
      expect(await auth.authenticate({ ...who, password })).to.include({
        userId: '@kim.park:example.org',
        displayName: 'Kim Park',
      });
    }
  });

  it('refuses without asking a store: an empty password, a foreign domain, an escaped capital, a denied ID', async () => {
    const asked = [];
    const { auth } = kitWith({ stores: [answering({}, asked)], auth: { deny: ['@admin'] } });
    expect(await auth.authenticate({ user: 'kim', password: '' })).to.equal(undefined);
    for (const user of ['@kim:other.example', '=4bim', 'Admin', '']) {
      expect(await auth.authenticate({ user, password }), user).to.equal(undefined);
    }
    for (const address of ['no address', '@kim:example.org'])
      expect(await auth.authenticate({ threepid: email(address), password })).to.equal(undefined);
    expect(asked).to.deep.equal([]);
  });

  it('tells a store the unescaped name, and takes the ID that it answers with', async () => {
    const asked = [];
    const { auth } = kitWith({ stores: [answering({ id: 'L.Marchand' }, asked)] });
    expect(await auth.authenticate({ user: 'Léon', password })).to.deep.equal({ userId: '@l.marchand:example.org' });
    expect(asked).to.deep.equal([
      { userId: '@l=c3=a9on:example.org', localpart: 'l=c3=a9on', domain: 'example.org', username: 'léon' },
    ]);
  });

  for (const id of ['@kim:other.example', 'ADMIN', '@=4bim:example.org', '', '@broken']) {
    it(`refuses and logs a store's answer of "${id}"`, async () => {
      const kit = kitWith({ stores: [answering({ id })], auth: { deny: ['@admin:example.org'] } });
      expect(await kit.auth.authenticate({ user: 'kim', password })).to.equal(undefined);
      expect(kit.log.text('warn')).to.include('login of @kim:example.org refused');
    });
  }

  for (const answer of [true, [], 'no', new Error('denied')]) {
    it(`does not take ${inspect(answer).split('\n')[0]} for an account`, async () => {
      const { auth } = kitWith({ stores: [answering(answer)] });
      expect(await rejection(auth.authenticate({ user: 'kim', password }))).to.be.instanceOf(UnavailableError);
    });
  }

  it('lets the first store that accepts win, even behind one that is down', async () => {
    const { auth } = kitWith({ stores: [brokenStore(), answering(undefined), staff(), answering({ id: 'late' })] });
    expect((await auth.authenticate({ user: 'kim.park', password })).userId).to.equal('@kim.park:example.org');
  });

  it('is unavailable, not refused, when nobody accepts and one store is down', async () => {
    const { auth } = kitWith({ stores: [staff(), brokenStore()] });
    expect(await rejection(auth.authenticate({ user: 'kim.park', password: 'wrong' }))).to.include({ store: 'broken' });
  });

  it('gives up on a store that ignores its signal', async () => {
    const { auth } = kitWith({
      stores: [{ name: 'slow', auth: { authenticate: never } }],
      limits: { storeTimeout: 20 },
    });
    expect((await rejection(auth.authenticate({ user: 'kim', password }))).message).to.equal(
      'slow: no answer within 20 ms',
    );
  });

  it("keeps the password out of errors and logs, even when a store's own error holds it", async () => {
    const secret = 'p&ss "wörd"';
    const authenticate = async ({ password }) => {
      throw Object.assign(new Error(`GET /?p=${encodeURIComponent(password)} ${JSON.stringify(password)}`), {
        password,
      });
    };
    const kit = kitWith({ stores: [{ name: 'leaky', auth: { authenticate } }] });
    const error = await rejection(kit.auth.authenticate({ user: 'kim', password: secret }));
    expect(error.message).to.equal('leaky: GET /?p=*** "***"');
    expect(inspect([error, kit.log.entries], { depth: 9 })).not.to.include('wörd');
  });

  it('takes a name that matches a rewrite rule in full for an address', async () => {
    const identities = [{ username: 'kim', password, threepids: [{ medium: 'corp.id', address: 'E123' }] }];
    const rewrite = { user: { rules: [{ regex: 'E\\d+|k', medium: 'corp.id' }] } };
    const { auth } = kitWith({ stores: [memoryStore({ identities })], auth: { rewrite } });
    for (const user of ['E123', 'kim'])
      expect((await auth.authenticate({ user, password })).userId).to.equal('@kim:example.org');
  });

  it('names what is missing from the credentials', async () => {
    const { auth } = kitWith({});
    for (const credentials of [{ user: 'kim' }, { password }, { user: 7, password }, undefined]) {
      expect(await rejection(auth.authenticate(credentials))).to.be.instanceOf(InvalidInputError);
    }
  });
});
