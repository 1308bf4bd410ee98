import { expect } from 'chai';
import { kitWith, rejection } from '../../support/harness.js';
import { email } from '../../support/stores.js';
import { fail, withStore } from './watched-store.js';

describe("a store's failures", () => {
  it('are logged a few times a minute when it flaps', async () => {
    const hr = withStore((term) => term === 'bad' && fail());
    for (let round = 0; round < 50; round++) for (const term of ['bad', 'kim']) await hr.finds(term);
    expect(['warn', 'info'].map((level) => hr.kit.log.text(level).split('\n').length)).to.deep.equal([5, 5]);
  });

  it('are logged without the term or the address that they echo', async () => {
    const hr = withStore((term, { logger }) => {
      logger.warn(`GET /find?q=${encodeURIComponent(term)}&${new URLSearchParams({ r: term })}`);
      throw new Error(`no "${term.toUpperCase()}" at hr.example.org`);
    });
    await hr.finds('Léon (HR)');
    const kit = kitWith({
      stores: [
        { name: 's', identity: { lookup: async ([{ address }]) => Promise.reject(new Error(`bad ${address}.`)) } },
      ],
    });
    expect((await rejection(kit.identity.lookup([email('kim@corp.example')]))).message).to.equal('s: bad ….');
    expect(hr.kit.log.text()).to.equal('GET /find?q=…&r=…\nhr: no "…" at hr.example.org');
  });
});
