import { expect } from 'chai';
import fc from 'fast-check';
import { memoryStore } from '../../../adapters/memory/index.js';
import { createKit } from '../../../lib/index.js';
import { Analyzer } from '../../../lib/matching/analyzer.js';
import { kitWith, rounds, SEEDED } from '../../support/harness.js';
import { ids, listedStore, local } from '../../support/stores.js';
import { matchingCases } from './matching.js';

for (const index of [true, false]) {
  describe(`matching in ${index ? 'the embedded index' : 'a live store'}`, () =>
    matchingCases(
      async (people) => {
        const identities = people.map(({ id, ...person }) => ({ username: id, ...person }));
        const kit = createKit({
          domain: 'example.org',
          defaultCountry: 'GB',
          stores: [memoryStore({ identities, index })],
        });
        await kit.index.refresh();
        return kit;
      },
      // A live store is sent the address alone.
      { except: index ? undefined : 'Robert Brown <rb@home.example>' },
    ));
}

describe('the ranking', () => {
  async function order(term, people) {
    const kit = kitWith({ stores: [listedStore('s', people)] });
    await kit.index.refresh();
    return ids(await kit.directory.search({ term, limit: 50 }));
  }

  it('goes from a whole address down to a typo', async () => {
    const names = [
      'Marin',
      'Marín',
      'Marin X',
      'Marín X',
      'Marina',
      'Marína',
      'Марин',
      'Марина',
      'Amarin',
      'Amarín',
      'Marvin',
    ];
    const people = [
      ...names.map((displayName, at) => ({ id: `u${90 - at}`, displayName })),
      { id: 'z', threepids: [{ medium: 'badge', address: 'marin' }] },
    ];
    expect(await order('marin', people)).to.deep.equal(local('z', ...names.map((_, at) => `u${90 - at}`)));
  });

  it('within a rank puts local users first, then those with a name, with an avatar, and last sorts by ID', async () => {
    const [displayName, avatarUrl, keywords] = ['X', 'mxc://example.org/a', ['team']];
    const people = [
      { id: 'e', displayName, avatarUrl },
      { id: 'c', displayName },
      { id: 'd', displayName },
      { id: 'b', avatarUrl },
      { id: 'a' },
      { id: '@a:a.example', displayName, avatarUrl },
    ];
    expect(await order('team', people.map((person) => ({ ...person, keywords })).reverse())).to.deep.equal(
      local(...people.map(({ id }) => id)),
    );
  });
});

describe('the analyzer', () => {
  const analyzer = new Analyzer({ domain: 'example.org' });
  const keysFor = (text) =>
    Object.values(
      analyzer.analyse('@a:example.org', [
        { displayName: text, keywords: [text], roles: [text], threepids: [{ medium: 'x', address: text || 'x' }] },
      ]).keys,
    ).flat();
  const sizeOf = (condition) => (condition.of ?? []).reduce((sum, each) => sum + sizeOf(each), 1);

  it('takes any string as a name and as a term, and finds a name by itself', async () => {
    const unit = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 1 }),
      fc.string({ unit: 'grapheme', maxLength: 1 }),
      fc.constantFrom(' ', '-', '\ud800', '\udc00', '\0', '\u0301', 'a', '@'),
    );
    const kit = kitWith({ stores: [listedStore('s', [])] });
    await kit.index.refresh();
    await fc.assert(
      fc.asyncProperty(fc.string({ unit, maxLength: 9 }), async (name) => {
        for (const key of keysFor(name))
          expect(key !== '' && key.isWellFormed() && !key.includes('\0'), JSON.stringify(key)).to.equal(true);
        await kit.index.upsert('s', { id: 'someone', displayName: name });
        const found = ids(await kit.directory.search({ term: name }));
        expect(found).to.deep.equal(
          analyzer.query(name.toWellFormed()).expected.levels.length > 0 ? local('someone') : [],
        );
      }),
      { ...SEEDED, numRuns: rounds(1000) },
    );
  });

  for (const [what, text] of Object.entries({
    'combining marks': `a${'\u0301\u0316'.repeat(500_000)}`,
    'one endless word': 'abcdefghij'.repeat(100_000),
    'endless words': Array.from({ length: 100_000 }, (_, at) => `щ${at}`).join('-'),
    'a ligature that expands': '\ufdfa'.repeat(100_000),
    'an endless run of Chinese': Array.from({ length: 20_000 }, (_, at) => String.fromCharCode(0x4e00 + at)).join(''),
  })) {
    it(`bounds the work for ${what}`, () => {
      const keys = Object.values(
        analyzer.analyse('@a:example.org', [{ displayName: text, keywords: Array(1000).fill(text) }]).keys,
      ).flat();
      expect(keys.length).to.be.below(400);
      expect(keys.join('').length).to.be.below(4000);
      const { expected, otherwise, loose, guesses } = analyzer.query(text);
      expect(
        [expected, otherwise, loose, guesses]
          .flatMap(({ levels }) => levels)
          .reduce((sum, { condition }) => sum + sizeOf(condition), 0),
      ).to.be.below(2000);
    });
  }
});
