import type { CallContext } from '../../lib/contracts/call.js';
import type { IndexPage, IndexQuery } from '../../lib/contracts/search-index.js';
import { holds } from '../../lib/matching/conditions.js';
import { byRank } from '../../lib/matching/ranking.js';
import type { Documents } from './documents.js';
import { everybodyOf, levelOf, stageOf } from './query.js';

const MAX_PAGE_SIZE = 1000;
const FEW = 24;

/** Everybody who matches, ranked here, if they are few. */
async function allAtOnce(documents: Documents, query: IndexQuery, signal: AbortSignal): Promise<IndexPage | undefined> {
  const everybody = everybodyOf(query);
  const found = everybody && (await documents.search({ query: everybody, sort: ['_doc'], size: FEW }, signal));
  if (!found || found.length === FEW) return undefined;
  const hits = found.map(({ _id: userId, _source }) => {
    const record = _source?.entries ?? [];
    const { keys, tier } = documents.describe(record);
    return { record, userId, tier, level: query.levels.findIndex((level) => holds(level, keys)) };
  });
  return { hits: hits.filter(({ level }) => level >= 0).sort(byRank) };
}

/** The first page of a search. */
export async function retrieve(documents: Documents, query: IndexQuery, context: CallContext): Promise<IndexPage> {
  // A stage is used up before the next begins, so whoever comes again has been given on a better level.
  const given = new Set<string>();

  async function page(first: number, size: number, after: unknown, { signal }: CallContext): Promise<IndexPage> {
    const stage = stageOf(query, first);
    const found = await documents.search(
      { query: stage.query, sort: ['_score', 'order'], size, search_after: after },
      signal,
    );
    const hits = found
      .filter(({ _id }) => !given.has(_id))
      .map(({ _source, sort }) => ({ record: _source?.entries ?? [], level: levelOf(query, Number(sort[0])) }));
    for (const { _id } of found) given.add(_id);
    if (found.length === size)
      return { hits, next: (later) => page(first, Math.min(4 * size, MAX_PAGE_SIZE), found.at(-1)?.sort, later) };
    return stage.end < query.levels.length
      ? { hits, next: (later) => page(stage.end, size, undefined, later) }
      : { hits };
  }

  return (
    (await allAtOnce(documents, query, context.signal)) ??
    page(0, Math.min(query.pageSize, MAX_PAGE_SIZE), undefined, context)
  );
}
