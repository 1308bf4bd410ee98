import type { IndexRecord, Listing, ListingChanges } from '../../lib/contracts/search-index.js';
import { isListedIn, withEntry, withListed, withUnlisted } from '../../lib/search/records.js';
import { BATCH_SIZE, type Change, type Documents } from './documents.js';

/** Writes what differs, a batch at a time: the listing is read no faster than the engine takes it. */
export async function writeListing(
  documents: Documents,
  listing: Listing,
  isOvertaken: () => Promise<boolean>,
  signal: AbortSignal,
): Promise<ListingChanges> {
  let [changed, removed] = [0, 0];
  let changes = new Map<string, Change>();
  for await (const batch of listing.batches) {
    for (const entry of batch) changes.set(entry.userId, (record) => withListed(record, entry));
    if (changes.size < BATCH_SIZE) continue;
    changed += (await documents.update(changes, signal)).length;
    changes = new Map();
  }
  changed += (await documents.update(changes, signal)).length;

  // A later listing has made its own removals. It leaves unchanged people undated, so ours could take those away.
  const listedBefore = (await isOvertaken())
    ? []
    : documents.scan({ term: { sources: listing.source } }, false, signal);
  for await (const hits of listedBefore) {
    const wereListed = new Set<string>();
    const unlist: Change = (record) => {
      if (record[0] && isListedIn(record, listing.source)) wereListed.add(record[0].userId);
      return withUnlisted(record, listing);
    };
    const written = await documents.update(
      new Map(hits.filter(({ _id }) => !listing.has(_id)).map(({ _id }) => [_id, unlist])),
      signal,
    );
    removed += written.filter((userId) => wereListed.has(userId)).length;
  }
  await documents.refresh(signal);
  return { changed, removed };
}

/** Copies the entries from `since` on, wherever the other index has no later ones. */
export async function carryOver(from: Documents, to: Documents, since: number, signal: AbortSignal): Promise<void> {
  const adding =
    (entries: IndexRecord): Change =>
    (record) => {
      const merged = entries.reduce(
        (all, entry) => (entry.asOf >= since ? (withEntry(all, entry) ?? all) : all),
        record,
      );
      return merged === record ? undefined : merged;
    };
  for await (const hits of from.scan(
    since === 0 ? { match_all: {} } : { range: { updated: { gte: since } } },
    true,
    signal,
  )) {
    await to.update(new Map(hits.map(({ _id, _source }) => [_id, adding(_source?.entries ?? [])])), signal);
  }
  await to.refresh(signal);
}
