import { expect } from 'chai';
import fc from 'fast-check';
import { createKit } from '../../../lib/index.js';
import { Analyzer } from '../../../lib/search/analyzer.js';
import { holds } from '../../../lib/search/conditions.js';
import { byStanding, standingOf } from '../../../lib/search/ranking.js';
import { toPerson } from '../../../lib/stores/person.js';
import { recordingLogger } from '../../../adapters/testing/index.js';
import { email, ids, kitWith, listedStore, local, rejection, SEEDED, until } from '../../support/harness.js';

const realm = { domain: 'example.org' };

// A small alphabet, so that words often begin, contain and nearly equal one another.
const word = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.string({ unit: fc.constantFrom('a', 'a', 'n', 'n', 'e', 'ä'), minLength: 1, maxLength: 6 }),
  },
  fc.string({ unit: fc.constantFrom('а', 'н', 'е'), minLength: 2, maxLength: 5 }),
  fc.string({ unit: fc.constantFrom('山', '田', 'が', 'カ'), minLength: 1, maxLength: 8 }),
);
const phrase = fc
  .tuple(fc.array(word, { minLength: 1, maxLength: 3 }), fc.constantFrom(' ', ' ', '-'))
  .map(([words, gap]) => words.join(gap));
const id = fc
  .tuple(fc.constantFrom('an', 'ann', 'n.a', 'e', 'ne'), fc.nat(15), fc.nat(5))
  .map(([name, number, far]) => (far ? `${name}${number || ''}` : `@${name}${number}:b.example`));
const user = fc.record(
  {
    id,
    displayName: phrase,
    avatarUrl: fc.constant('mxc://example.org/a'),
    keywords: fc.array(word, { maxLength: 1 }),
    threepids: word.map((name) => [email(`${name}@c.example`)]),
  },
  { requiredKeys: ['id'] },
);
const store = fc.constantFrom('a', 'b');
const step = fc.oneof(
  fc.record({ store, listing: fc.array(user, { maxLength: 60, size: 'max' }) }),
  { weight: 3, arbitrary: fc.record({ store, upsert: user }) },
  { weight: 2, arbitrary: fc.record({ store, remove: id }) },
);
const term = fc.oneof(
  { weight: 3, arbitrary: word },
  { weight: 2, arbitrary: phrase },
  id,
  word.map((name) => `${name}@c`),
);
const searches = fc.array(fc.record({ term, limit: fc.constantFrom(1, 3, 10, 100) }), { minLength: 6, maxLength: 6 });

/**
 * What every SearchIndex must do, tried through a kit. `createEngine` gives a new, empty one, or `undefined` for the
 * embedded one.
 */
export function indexLaws(createEngine, { numRuns }) {
  it('gives the same rows as a plain scan with the same ranking, through random updates and removals', async () => {
    const analyzer = new Analyzer(realm);
    const kinds = new Set();
    const rules = fc.record({ preferLocal: fc.boolean(), hide: fc.constantFrom([], ['@an*'], ['*1:*']) });

    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(step, searches), { minLength: 4, maxLength: 10 }),
        rules,
        async (history, directory) => {
          const said = { a: new Map(), b: new Map() };
          const rows = { a: [], b: [] };
          const stores = ['a', 'b'].map((name) => listedStore(name, rows[name]));
          const kit = createKit({
            ...realm,
            stores,
            directory,
            index: { engine: createEngine() },
            logger: recordingLogger(),
          });
          const isHidden = (userId) =>
            ({ '@an*': userId.startsWith('@an'), '*1:*': userId.includes('1:') })[directory.hide[0]];
          try {
            await kit.index.refresh();
            for (const [{ store, listing, upsert, remove }, queries] of history) {
              const userIdOf = (row) => toPerson(row, store, realm).userId;
              if (listing) said[store] = new Map(listing.toReversed().map((row) => [userIdOf(row), row]));
              if (upsert) said[store].set(userIdOf(upsert), upsert);
              if (remove) said[store].delete(userIdOf({ id: remove }));
              rows[store].splice(0, Infinity, ...(listing ?? said[store].values()));
              await (listing
                ? kit.index.refresh()
                : upsert
                  ? kit.index.upsert(store, upsert)
                  : kit.index.remove(store, remove));

              const everybody = [...new Set([...said.a.keys(), ...said.b.keys()])].filter(
                (userId) => !isHidden(userId),
              );
              const analyses = everybody.map((userId) =>
                analyzer.analyse(
                  userId,
                  ['a', 'b'].flatMap((name) => toPerson(said[name].get(userId), name, realm) ?? []),
                ),
              );
              for (const { term, limit } of queries) {
                const query = analyzer.query(term);
                const scan = analyses
                  .map((analysis) => standingOf(query, analysis, directory))
                  .filter(({ kind }) => kind)
                  .sort(byStanding);
                expect(
                  analyses.filter(({ keys }) => holds(query.anyLevel, keys)),
                  term,
                ).to.have.length(scan.length);
                for (const { kind } of scan.slice(0, limit)) kinds.add(kind);
                const found = await kit.directory.search({ term, limit });
                expect([ids(found), found.limited], term).to.deep.equal([
                  scan.slice(0, limit).map(({ userId }) => userId),
                  scan.length > limit,
                ]);
              }
            }
          } finally {
            await kit.close();
          }
        },
      ),
      { ...SEEDED, numRuns },
    );
    expect([...kinds]).to.include.members(['name', 'words', 'beginning', 'spelling', 'inside', 'typo']);
  });

  const kim = (id, displayName = 'Kim Park') => ({ id, displayName });
  const create = (...stores) => {
    const kit = kitWith({ stores, index: { engine: createEngine() } });
    return Object.assign(kit, { find: async (term, limit) => ids(await kit.directory.search({ term, limit })) });
  };

  it('applies only the differences', async () => {
    const people = [kim('a'), kim('b'), kim('c')];
    const kit = create(listedStore('s', people));
    expect(await kit.index.refresh()).to.deep.equal([{ store: 's', listed: 3, skipped: 0, changed: 3, removed: 0 }]);
    expect((await kit.index.refresh())[0]).to.include({ changed: 0, removed: 0 });
    people.splice(0, 2, kim('b', 'Lee'), kim('d'));
    expect((await kit.index.refresh())[0]).to.include({ changed: 2, removed: 1 });
    expect((await kit.index.refresh())[0]).to.include({ changed: 0, removed: 0 });
    expect([await kit.find('kim'), await kit.find('lee')]).to.deep.equal([local('c', 'd'), local('b')]);
  });

  it("keeps what each store says apart, so that one's removal does not erase another's", async () => {
    const kit = create(
      listedStore('hr', [kim('kim')]),
      listedStore('wiki', [{ ...kim('KIM', 'Kimmy'), keywords: ['Radiology'] }]),
    );
    await kit.index.refresh();
    const names = async (term) => (await kit.directory.search({ term })).results.map(({ displayName }) => displayName);
    expect([await names('park radiology'), await names('kimmy')]).to.deep.equal([['Kim Park'], ['Kim Park']]);
    await kit.index.remove('hr', 'kim');
    expect([await names('park'), await names('kim')]).to.deep.equal([[], ['Kimmy']]);
  });

  it('removes nobody when a listing fails halfway', async () => {
    const people = [kim('a'), kim('b')];
    const kit = create(listedStore('s', people));
    await kit.index.refresh();
    people[1] = () => Promise.reject(new Error('cut off'));
    expect((await rejection(kit.index.refresh())).message).to.equal('s: cut off');
    expect(await kit.find('kim')).to.deep.equal(local('a', 'b'));
    expect(kit.log.text('warn')).to.equal('s: cut off');
  });

  it('does not let a listing undo what was written while it ran', async () => {
    const people = [kim('same'), kim('gone'), kim('renamed')];
    const kit = create(listedStore('s', people));
    await kit.index.refresh();
    let resume;
    people.splice(
      0,
      3,
      () => new Promise((resolve) => (resume = resolve)),
      kim('same', 'Stale'),
      kim('gone', 'Kim Stale'),
      kim('renamed', 'Stale'),
    );
    const refreshing = kit.index.refresh();
    await until(() => resume);
    await Promise.all([
      kit.index.upsert('s', kim('new')),
      kit.index.upsert('s', kim('same')),
      kit.index.upsert('s', kim('renamed', 'Lee')),
      kit.index.remove('s', 'gone'),
    ]);
    resume();
    await refreshing;
    expect([await kit.find('kim'), await kit.find('lee'), await kit.find('stale')]).to.deep.equal([
      local('new', 'same'),
      local('renamed'),
      [],
    ]);
  });

  it('loses nobody to a prefix that thousands of different words share', async () => {
    const people = Array.from({ length: 3000 }, (_, at) => kim(`u${at}`, `Smith${at} ${at === 2999 ? 'Zed' : 'Al'}`));
    const kit = create(listedStore('s', people));
    await kit.index.refresh();
    expect(await kit.find('s z')).to.deep.equal(local('u2999'));
    expect(await kit.find('smi', 3)).to.deep.equal(local('u0', 'u1000', 'u1001'));
  });
}
