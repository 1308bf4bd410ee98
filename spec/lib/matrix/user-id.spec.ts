import { expect } from 'chai';
import fc from 'fast-check';
import {
  lowerAscii,
  parseUserId,
  reservedFor,
  toLocalpart,
  userFromInput,
  userFromStore,
} from '../../../lib/matrix/user-id.js';
import { rounds, SEEDED } from '../../support/harness.js';

describe('user IDs', () => {
  for (const [id, userId] of [
    ['Kim.Park', '@kim.park:example.org'],
    ['a#á', '@a=23=c3=a1:example.org'],
    ['Émile', '@=c3=89mile:example.org'],
    ['a=b', '@a=3db:example.org'],
    ['\u212aim', '@=e2=84=aaim:example.org'],
    ['kim:example.org', '@kim=3aexample.org:example.org'],
    ['@KIM:example.org', '@kim:example.org'],
    ['@KIM:partner.example', '@KIM:partner.example'],
    ['@kim:[::1]:8448', '@kim:[::1]:8448'],
    ['', undefined],
    ['@kim', undefined],
    ['@:example.org', undefined],
    ['@k m:example.org', undefined],
    ['@kim:exa mple', undefined],
    ['\ud800', undefined],
    ['x'.repeat(243), undefined],
  ]) {
    it(`reads a store's ${JSON.stringify(id.slice(0, 30))} as ${userId}`, () => {
      expect(userFromStore(id, { domain: 'example.org' })?.userId).to.equal(userId);
    });
  }

  for (const [typed, username] of [
    ['Kim.Park', 'kim.park'],
    ['@KIM:example.org', 'kim'],
    ['léon', 'léon'],
    ['l=c3=a9on', 'léon'],
    ['kim park', 'kim park'],
    ['=4bim', undefined],
    ['=6bim', undefined],
    ['=ff', undefined],
    ['a=b', undefined],
    ['=40admin=3aexample.org', undefined],
    ['@kim:other.example', undefined],
    ['@kim:EXAMPLE.ORG', undefined],
    ['', undefined],
  ]) {
    it(`asks stores about ${username ?? 'nobody'} for the typed ${JSON.stringify(typed)}`, () => {
      expect(userFromInput(typed, { domain: 'example.org' })?.username).to.equal(username);
    });
  }

  it('gives every name a valid localpart that unescapes to it', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary', minLength: 1, maxLength: 15 }), (name) => {
        const user = parseUserId(`@${toLocalpart(name)}:example.org`);
        expect(user.localpart).to.match(/^[a-z0-9._=/+-]+$/);
        expect(user.username).to.equal(lowerAscii(name));
      }),
      SEEDED,
    );
  });

  it('gives the same ID whether a name is typed or comes back from the store', () => {
    const piece = fc.constantFrom('=', '4b', '3d', 'c3', 'a9', 'K', 'é', '@', ':', ' ', '40', 'x');
    fc.assert(
      fc.property(fc.string({ unit: piece }), (typed) => {
        const user = userFromInput(typed, { domain: 'example.org' });
        if (user) expect(userFromStore(user.username, { domain: 'example.org' })).to.deep.equal(user);
      }),
      SEEDED,
    );
  });

  it('gives every name a localpart of its own that Synapse registers, with escapeReservedNames, and changes no other', () => {
    const [plain, escaping] = [{ domain: 'example.org' }, { domain: 'example.org', escapeReservedNames: true }];
    const name = fc.string({ unit: fc.constantFrom(...'0135f_+-=k'), minLength: 1, maxLength: 5 });
    fc.assert(
      fc.property(name, (username) => {
        const [before, user] = [userFromStore(username, plain), userFromStore(username, escaping)];
        expect([user.username, reservedFor(user.localpart)]).to.deep.equal([username, undefined]);
        expect(userFromInput(user.userId, escaping)).to.deep.equal(user);
        if (!reservedFor(before.localpart)) expect(user).to.deep.equal(before);
      }),
      { ...SEEDED, numRuns: rounds(3000) },
    );
    expect(['100234', '+4930', '-1', '1_000', '_x', '1__0', '1.0', 'x1'].map(reservedFor)).to.deep.equal([
      ...Array(4).fill('guests'),
      'bridges',
      ...Array(3).fill(undefined),
    ]);
  });
});
