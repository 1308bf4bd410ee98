import assert from 'node:assert/strict';
import type { StoreUser } from '../../lib/contracts/people.js';
import type { DirectoryOptions } from '../../lib/core/directory-settings.js';
import type { Kit } from '../../lib/kit.js';
import { Analyzer } from '../../lib/matching/analyzer.js';
import { holds } from '../../lib/matching/conditions.js';
import { counted, rankOf } from '../../lib/matching/ranking.js';
import { userIdMatcher } from '../../lib/matrix/glob.js';
import { toPerson } from '../../lib/stores/person.js';
import type { Random } from './random.js';

const realm = { domain: 'example.org' };
const SOURCES = ['a', 'b'] as const;

/** From a small alphabet, so that words often begin, contain and nearly equal one another. */
function inventor({ below, pick }: Random): Record<'id' | 'term', () => string> & { user: () => StoreUser } {
  const several = <T>(least: number, most: number, make: () => T): T[] =>
    Array.from({ length: least + below(most - least + 1) }, make);
  const spelt = (letters: string, least: number, most: number): string =>
    several(least, most, () => pick(Array.from(letters))).join('');
  const word = (): string =>
    below(4) > 0 ? spelt('aanneä', 1, 6) : below(2) ? spelt('ане', 2, 5) : spelt('山田がカ', 1, 8);
  const phrase = (): string => several(1, 3, word).join(pick([' ', ' ', '-']));
  const sometimes = <T>(make: () => T): T | undefined => (below(4) > 0 ? make() : undefined);
  function id(): string {
    const name = `${pick(['an', 'ann', 'n.a', 'e', 'ne'])}${below(16) || ''}`;
    return below(6) > 0 ? name : `@${name}:b.example`;
  }
  return {
    id,
    term: () => pick([word, word, word, phrase, phrase, id, () => `${word()}@c`])(),
    user: () => ({
      id: id(),
      displayName: sometimes(phrase),
      avatarUrl: sometimes(() => 'mxc://example.org/a'),
      keywords: several(0, 1, word),
      threepids: sometimes(() => [{ medium: 'email', address: `${word()}@c.example` }]),
    }),
  };
}

/**
 * Puts a kit through a random history of listings, updates and removals, and holds each search to a plain scan. Resolves to
 * the kinds of match that came up.
 */
export async function compareWithScan(
  random: Random,
  open: (rows: Record<string, StoreUser[]>, directory: DirectoryOptions) => Promise<Kit>,
): Promise<Set<string>> {
  const { below, pick } = random;
  const invent = inventor(random);
  const analyzer = new Analyzer(realm);
  const directory = { preferLocal: below(2) === 0, hide: pick([[], ['@an*'], ['@*1:*']]) };
  const isHidden = userIdMatcher(directory.hide);
  const rows = { a: [] as StoreUser[], b: [] as StoreUser[] };
  const said = { a: new Map<string, StoreUser>(), b: new Map<string, StoreUser>() };
  const userIdOf = (row: StoreUser): string => toPerson(row, '', realm)?.userId ?? '';
  const kit = await open(rows, directory);
  const kinds = new Set<string>();

  async function change(source: 'a' | 'b', how: number): Promise<unknown> {
    const user = invent.user();
    const listing = how === 0 ? Array.from({ length: below(61) }, invent.user) : undefined;
    if (listing) said[source] = new Map(listing.toReversed().map((row) => [userIdOf(row), row]));
    else if (how <= 3) said[source].set(userIdOf(user), user);
    else said[source].delete(userIdOf(user));
    rows[source].splice(0, Infinity, ...(listing ?? said[source].values()));
    return listing
      ? kit.index.refresh()
      : how <= 3
        ? kit.index.upsert(source, user)
        : kit.index.remove(source, user.id);
  }

  for (let step = 0; step < 7; step++) {
    await change(pick(SOURCES), step === 0 ? 0 : below(6));
    const analyses = [...new Set([...said.a.keys(), ...said.b.keys()])]
      .filter((userId) => !isHidden(userId))
      .map((userId) =>
        analyzer.analyse(
          userId,
          SOURCES.flatMap((name) => toPerson(said[name].get(userId), name, realm) ?? []),
        ),
      );
    for (let search = 0; search < 6; search++) {
      const [term, limit] = [invent.term(), pick([1, 3, 10, 100])];
      const query = analyzer.query(term);
      const scan = counted(
        query,
        analyses.map((analysis) => rankOf(query, analysis, directory)),
      );
      for (const { levels, anyLevel } of [query.expected, query.otherwise, query.loose]) {
        const isOnLevel = analyses.map(({ keys }) => levels.some(({ condition }) => holds(condition, keys)));
        assert.deepEqual(
          analyses.map(({ keys }) => holds(anyLevel, keys)),
          isOnLevel,
          `anyLevel for "${term}"`,
        );
      }
      const best = scan.slice(0, limit);
      for (const { kind } of best) kinds.add(kind ?? '');
      const { results, limited } = await kit.directory.search({ term, limit });
      assert.deepEqual(
        { term, ids: results.map(({ userId }) => userId), limited },
        { term, ids: best.map(({ userId }) => userId), limited: scan.length > limit },
      );
    }
  }
  await kit.close();
  return kinds;
}
