import { expect } from 'chai';
import { memoryStore } from '../../../adapters/memory/index.js';
import { kitWith, rejection } from '../../support/harness.js';
import { brokenStore, email } from '../../support/stores.js';

describe('kit.profile', () => {
  const kim = (fields) => memoryStore({ identities: [{ username: 'kim', ...fields }] });

  it('takes the first value for each field, and the union of addresses and roles', async () => {
    const { profile } = kitWith({
      stores: [
        kim({ avatarUrl: 'https://corp.example/kim.png', roles: ['a'], threepids: [email('K@corp.example')] }),
        kim({ displayName: 'Kim Park', roles: ['a', 'b'], threepids: [email('k@corp.example')] }),
        kim({ displayName: 'Kimmy', avatarUrl: 'mxc://example.org/abc' }),
      ],
    });
    expect(await profile.get('@Kim:example.org')).to.deep.equal({
      userId: '@kim:example.org',
      displayName: 'Kim Park',
      avatarUrl: 'mxc://example.org/abc',
      threepids: [email('k@corp.example')],
      roles: ['a', 'b'],
      incomplete: false,
    });
  });

  it('tells unknown from incomplete from unavailable', async () => {
    expect(await kitWith({ stores: [kim({})] }).profile.get('@nobody:example.org')).to.equal(undefined);
    const { profile } = kitWith({ stores: [brokenStore(), kim({ displayName: 'Kim' })] });
    expect(await profile.get('@kim:example.org')).to.include({ displayName: 'Kim', incomplete: true });
    expect(await rejection(profile.get('@nobody:example.org'))).to.include({ code: 'unavailable' });
  });

  it("never gives a local user's profile for a remote namesake", async () => {
    const { profile } = kitWith({
      stores: [{ name: 'lax', profile: { getProfile: async () => ({ roles: ['admin'] }) } }],
    });
    expect(await profile.get('@kim:other.example')).to.equal(undefined);
  });
});
