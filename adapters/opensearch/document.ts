import * as t from 'io-ts';
import type { IndexDocument, IndexRecord } from '../../lib/contracts/search-index.js';
import { maybe } from '../wire/lenient.js';
import { tokensOf } from './tokens.js';

/**
 * The version of the mapping, the tokens and the analyzer's keys together. Raising it makes kits rebuild the index from
 * its `entries`, so `Entry` must go on reading those of every earlier version.
 */
export const FORMAT = 2;

/** From this format on, tokens have only been added. Such an index answers searches while it is rebuilt. */
export const OLDEST_SEARCHABLE_FORMAT = 1;

const stored = { type: 'keyword', index: false, doc_values: false };

export const MAPPING = {
  dynamic: 'strict',
  // Tokens are most of a document, and can always be made again.
  _source: { excludes: ['tokens'] },
  properties: {
    user_id: { type: 'keyword' },
    display_name: stored,
    avatar_url: stored,
    entries: { type: 'object', enabled: false },
    sources: { type: 'keyword', doc_values: false },
    updated: { type: 'long' },
    order: { type: 'keyword', index: false },
    tokens: { type: 'keyword', doc_values: false },
  },
};

const Entry = t.type({
  userId: t.string,
  source: t.string,
  asOf: t.number,
  status: maybe(t.keyof({ removed: null, inactive: null })),
  displayName: maybe(t.string),
  avatarUrl: maybe(t.string),
  threepids: maybe(t.array(t.type({ medium: t.string, address: t.string }))),
  roles: maybe(t.array(t.string)),
  keywords: maybe(t.array(t.string)),
});

export const Source = t.type({ entries: t.array(Entry) });

export function sourceOf(
  userId: string,
  record: IndexRecord,
  { keys, tier, displayName, avatarUrl }: IndexDocument,
): object {
  return {
    user_id: userId,
    display_name: displayName ?? null,
    avatar_url: avatarUrl ?? null,
    entries: record,
    sources: record.map(({ source }) => source),
    updated: Math.max(...record.map(({ asOf }) => asOf)),
    order: `${tier}${userId}`,
    tokens: tokensOf(keys),
  };
}
