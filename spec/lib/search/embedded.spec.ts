import { expect } from 'chai';
import fc from 'fast-check';
import { searchIndexLaws } from '../../../adapters/testing/index.js';
import { noKeys } from '../../../lib/matching/keys.js';
import { Pacer } from '../../../lib/runtime/pacer.js';
import { StringTable } from '../../../lib/runtime/string-table.js';
import { EmbeddedIndex } from '../../../lib/search/embedded/embedded-index.js';
import { Lowest, resolver } from '../../../lib/search/embedded/matchers.js';
import { RecordPool } from '../../../lib/search/embedded/record-pool.js';
import { SegmentBuilder } from '../../../lib/search/embedded/segment.js';
import { sortStrings } from '../../../lib/search/embedded/string-sort.js';
import { kitWith, rounds, SEEDED, until } from '../../support/harness.js';
import { listedStore } from '../../support/stores.js';

describe('the embedded index', function () {
  this.timeout(120_000);
  for (const { name, run } of searchIndexLaws({ create: () => new EmbeddedIndex(), rounds: rounds(100) }))
    it(name, run);

  it('numbers, finds and sorts any strings', async () => {
    const string = fc.string({ unit: fc.constantFrom('a', 'b', '\u8000', '\uffff', '😀'), maxLength: 7 });
    await fc.assert(
      fc.asyncProperty(fc.array(string, { maxLength: 200, size: 'max' }), async (strings) => {
        const table = new StringTable();
        for (const text of strings) expect(table.get(table.add(text))).to.equal(text);
        expect(table.find('c')).to.equal(-1);
        expect(Array.from((await sortStrings(table, new Pacer())).order, (number) => table.get(number))).to.deep.equal(
          [...new Set(strings)].sort(),
        );
      }),
      { ...SEEDED, numRuns: rounds(100) },
    );
  });

  it('gives back any record as it was', () => {
    const text = fc.string({
      unit: fc.constantFrom('a', 'ÿ', '\0', '王', '\ud800', '😀'),
      maxLength: 150,
      size: 'max',
    });
    const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
    const entry = fc.record(
      {
        userId: fc.constant('@kim:example.org'),
        source: text,
        asOf: fc.maxSafeNat(),
        status: maybe(fc.constantFrom('removed', 'inactive')),
        displayName: maybe(text),
        avatarUrl: maybe(text),
        threepids: maybe(
          fc.array(fc.record({ medium: text, address: text }, { noNullPrototype: true }), { maxLength: 3 }),
        ),
        roles: maybe(fc.array(text, { maxLength: 3 })),
        keywords: maybe(fc.array(text, { maxLength: 3 })),
      },
      { noNullPrototype: true },
    );
    fc.assert(
      fc.property(fc.array(fc.array(entry, { maxLength: 3 }), { maxLength: 5 }), (records) => {
        const pool = new RecordPool();
        for (const record of records) pool.add(record);
        expect(records.map((_, at) => pool.get(at, '@kim:example.org'))).to.deep.equal(records);
      }),
      { ...SEEDED, numRuns: rounds(60) },
    );
  });

  it('looks at a few of the 20,000 people who match one letter', async () => {
    const builder = new SegmentBuilder();
    for (let at = 0; at < 20_000; at++) {
      builder.add(`@u${at}:example.org`, [], { tier: 0, keys: { ...noKeys(), word: [`a${(at * 7919) % 20_011}`] } });
    }
    let looks = 0;
    const lowest = new Lowest(10, -1, () => ++looks > 0);
    resolver(await builder.build(new Pacer()))({ op: 'prefix', field: 'word', text: 'a' }).propose(lowest);
    expect(lowest.people).to.deep.equal([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    expect(looks).to.be.below(300);
  });

  it('answers during a refresh, and never with half of it', async () => {
    const generation = (name) =>
      Array.from({ length: 8000 }, (_, at) => ({ id: `${at % 2 ? name : 'u'}${at}`, displayName: `Kim ${name}` }));
    const people = generation('old');
    // Showing few makes each search read many pages, between which the refresh can finish.
    const canSee = (_, { userId }) => /00[01]:/.test(userId);
    const kit = kitWith({ stores: [listedStore('s', people)], directory: { canSee, timeout: '1m' } });
    await kit.index.refresh();
    const seen = [];
    // The listing waits at its end, or a quick machine could finish the refresh within the first search.
    people.splice(0, Infinity, ...generation('new'), () => until(() => seen.length > 0));
    let done = false;
    const refreshing = kit.index.refresh().finally(() => (done = true));
    for (let last = false; !last;) {
      last = done;
      const { results } = await kit.directory.search({ term: 'kim', limit: 100 }, { requester: '@a:example.org' });
      seen.push(`${results.length} ${[...new Set(results.map(({ displayName }) => displayName))]}`);
    }
    await refreshing;
    expect([...new Set(seen)]).to.deep.equal(['14 Kim old', '14 Kim new']);
  });
});
