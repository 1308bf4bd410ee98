import { expect } from 'chai';
import { memoryStore } from '../../../adapters/memory/index.js';
import { InvalidInputError } from '../../../lib/index.js';
import { kitWith, rejection } from '../../support/harness.js';
import { brokenStore, email, phone } from '../../support/stores.js';

describe('kit.identity', () => {
  const owning = (owners) =>
    memoryStore({
      identities: Object.entries(owners).map(([username, threepid]) => ({ username, threepids: [threepid] })),
    });
  const [a, b] = [email('a@corp.example'), email('b@corp.example')];

  it('answers with each address as it was asked, and leaves out misses', async () => {
    const { identity } = kitWith({
      defaultCountry: 'GB',
      stores: [owning({ anna: email('Strauß@corp.example'), kim: phone('020 7946 0000') })],
    });
    const asked = [email('STRAUSS@corp.example'), a, email('rubbish'), phone('442079460000')];
    expect(await identity.lookup(asked)).to.deep.equal([
      { threepid: asked[0], userId: '@anna:example.org' },
      { threepid: asked[3], userId: '@kim:example.org' },
    ]);
  });

  it('lets the first store that knows an address decide', async () => {
    const { identity } = kitWith({ stores: [owning({ first: a }), owning({ second: a, other: b })] });
    expect((await identity.lookup([a, b])).map(({ userId }) => userId)).to.deep.equal([
      '@first:example.org',
      '@other:example.org',
    ]);
  });

  it('is unavailable only when a store that had to be asked is down', async () => {
    const { identity } = kitWith({ stores: [owning({ first: a }), brokenStore(), owning({ late: b })] });
    expect(await identity.lookup([a])).to.have.length(1);
    expect(await rejection(identity.lookup([b]))).to.include({ store: 'broken' });
  });

  it('matches nobody to an address that two users of one store share', async () => {
    const { identity } = kitWith({ stores: [owning({ one: a, two: a, three: a }), owning({ late: a })] });
    expect(await identity.lookup([a])).to.deep.equal([]);
  });

  it('ignores what a store was not asked, and its bad rows', async () => {
    const lookup = async () => [
      null,
      { threepid: b, id: 'extra' },
      { threepid: a, id: 'Kim' },
      { threepid: a, id: '@kim:example.org' },
    ];
    const { identity } = kitWith({ stores: [{ name: 'chatty', identity: { lookup } }] });
    expect(await identity.lookup([a])).to.deep.equal([{ threepid: a, userId: '@kim:example.org' }]);
  });

  it('refuses too many addresses, and malformed ones', async () => {
    const { identity } = kitWith({ limits: { lookupAddresses: 1 } });
    for (const asked of [[a, b], [{ medium: 'email' }], a])
      expect(await rejection(identity.lookup(asked))).to.be.instanceOf(InvalidInputError);
  });
});
