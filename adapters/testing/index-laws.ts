import assert from 'node:assert/strict';
import type { StoreUser } from '../../lib/contracts/people.js';
import type { SearchIndex } from '../../lib/contracts/search-index.js';
import type { DirectoryOptions } from '../../lib/core/directory-settings.js';
import { createKit, type Kit } from '../../lib/kit.js';
import { compareWithScan } from './index-model.js';
import { type Law, law } from './law.js';
import { seeded } from './random.js';
import { recordingLogger } from './recording-logger.js';

/** A listing's rows, and things to do between them. */
type Script = (StoreUser | (() => Promise<unknown>))[];
type Open = (stores: Record<string, Script>, directory?: DirectoryOptions) => Promise<Kit>;

const KINDS = ['name', 'words', 'beginning', 'spelling', 'inside', 'typo'];

const kim = (id: string, displayName = 'Kim Park'): StoreUser => ({ id, displayName });

async function assertFinds(kit: Kit, wanted: Record<string, string[]>, limit?: number): Promise<void> {
  for (const [term, names] of Object.entries(wanted)) {
    const { results } = await kit.directory.search({ term, limit });
    assert.deepEqual(
      { term, found: results.map(({ userId }) => userId) },
      { term, found: names.map((name) => `@${name}:example.org`) },
    );
  }
}

async function assertChanges(kit: Kit, wanted: { changed: number; removed: number }): Promise<void> {
  const [report] = await kit.index.refresh();
  assert.deepEqual({ changed: report?.changed, removed: report?.removed }, wanted);
}

/**
 * What the kit relies on in a `SearchIndex`, as tests for any runner. `create` gives a new, empty index each time; it is
 * closed afterwards. `rounds` is the number of random histories to try, 10 by default.
 *
 * @example
 * ```ts
 * const create = () => openSearchIndex({ url: 'http://localhost:9200', name: `test-${crypto.randomUUID()}` });
 * for (const { name, run } of searchIndexLaws({ create })) it(name, run);
 * ```
 */
export function searchIndexLaws(subject: {
  create(): SearchIndex | Promise<SearchIndex>;
  readonly rounds?: number;
  readonly seed?: number;
}): Law[] {
  const { rounds = 10, seed = 1 } = subject;

  const throughKit = (name: string, why: string, test: (open: Open) => Promise<void>): Law =>
    law(name, why, async () => {
      const kits: Kit[] = [];
      const open: Open = async (scripts, directory) => {
        const stores = Object.entries(scripts).map(([store, script]) => ({
          name: store,
          users: {
            async *list(): AsyncGenerator<StoreUser> {
              for (const step of [...script]) {
                if (typeof step === 'function') await step();
                else yield step;
              }
            },
          },
        }));
        const index = { engine: await subject.create() };
        const kit = createKit({
          domain: 'example.org',
          stores,
          index,
          directory: { timeout: '30s', ...directory },
          logger: recordingLogger(),
        });
        kits.push(kit);
        await kit.index.refresh();
        return kit;
      };
      await test(open).finally(() => Promise.all(kits.map((kit) => kit.close())));
    });

  return [
    throughKit(
      'gives the same rows as a plain scan, through random updates and removals',
      'Results must not depend on the engine: the kit trusts the levels and the order of its hits.',
      async (open) => {
        const random = seeded(seed);
        const unmet = new Set(KINDS);
        // It goes on past `rounds` until every kind of match has been put to the test.
        for (let round = 0; round < rounds || unmet.size > 0; round++)
          for (const kind of await compareWithScan(random, open)) unmet.delete(kind);
      },
    ),
    throughKit('writes only what differs', 'Everybody is listed again every few minutes.', async (open) => {
      const people = [kim('a'), kim('b'), kim('c')];
      const kit = await open({ people });
      await assertChanges(kit, { changed: 0, removed: 0 });
      people.splice(0, 2, kim('b', 'Lee'), kim('d'));
      await assertChanges(kit, { changed: 2, removed: 1 });
      await assertChanges(kit, { changed: 0, removed: 0 });
      await assertFinds(kit, { kim: ['c', 'd'], lee: ['b'] });
    }),
    throughKit(
      'keeps what each source says apart',
      "One store's removal must not erase what another knows.",
      async (open) => {
        const kit = await open({ hr: [kim('kim')], wiki: [{ ...kim('KIM', 'Kimmy'), keywords: ['Radiology'] }] });
        await assertFinds(kit, { 'park radiology': ['kim'], kimmy: ['kim'] });
        await kit.index.remove('hr', 'kim');
        await assertFinds(kit, { park: [], kimmy: ['kim'] });
      },
    ),
    throughKit(
      'removes nobody when a listing fails halfway',
      "A backend's outage would empty the directory.",
      async (open) => {
        const people: Script = [kim('a'), kim('b')];
        const kit = await open({ people });
        people[1] = () => Promise.reject(new Error('cut off'));
        await assert.rejects(kit.index.refresh(), { message: 'people: cut off' });
        await assertFinds(kit, { kim: ['a', 'b'] });
      },
    ),
    throughKit(
      'does not let a listing undo what was written while it ran',
      'A listing takes minutes, and would bring back somebody who has just been removed.',
      async (open) => {
        const people: Script = [kim('same'), kim('gone'), kim('renamed')];
        const kit = await open({ people });
        const meanwhile = (): Promise<unknown> =>
          Promise.all([
            ...[kim('new'), kim('same'), kim('renamed', 'Lee')].map((user) => kit.index.upsert('people', user)),
            kit.index.remove('people', 'gone'),
          ]);
        people.splice(0, 3, meanwhile, kim('same', 'Stale'), kim('gone', 'Kim Stale'), kim('renamed', 'Stale'));
        await kit.index.refresh();
        await assertFinds(kit, { kim: ['new', 'same'], lee: ['renamed'], stale: [] });
      },
    ),
    throughKit(
      'loses nobody to a prefix that thousands of words share',
      'Engines cap the words that a prefix expands to, and drop the rest in silence.',
      async (open) => {
        const kit = await open({
          people: Array.from({ length: 3000 }, (_, at) => kim(`u${at}`, `Smith${at} ${at === 2999 ? 'Zed' : 'Al'}`)),
        });
        await assertFinds(kit, { 's z': ['u2999'], smi: ['u0', 'u1000', 'u1001'] }, 3);
      },
    ),
    throughKit(
      'pages on to its last hit',
      'The kit reads on until it has enough people whom the asker may see.',
      async (open) => {
        const people = Array.from({ length: 900 }, (_, at) => kim(`u${at}`));
        const kit = await open({ people }, { canSee: (_, { userId }) => /^@u(?:0|99):/.test(userId) });
        const { results } = await kit.directory.search({ term: 'kim' }, { requester: '@asker:example.org' });
        assert.deepEqual(
          results.map(({ userId }) => userId),
          ['@u0:example.org', '@u99:example.org'],
        );
      },
    ),
  ];
}
