import { setImmediate as nextTurn } from 'node:timers/promises';
import pLimit from 'p-limit';
import type { CallContext } from '../../contracts/call.js';
import type {
  IndexDocument,
  IndexEntry,
  IndexPage,
  IndexQuery,
  IndexRecord,
  Listing,
  ListingChanges,
  SearchIndex,
} from '../../contracts/search-index.js';
import { StringTable } from '../../runtime/string-table.js';
import { isListedIn, withEntry, withListed, withUnlisted } from '../records.js';
import { Cursor, type Snapshot } from './cursor.js';
import { RecordPool } from './record-pool.js';
import { locate, Revision } from './revision.js';

const MAX_PAGE_SIZE = 256;

function pageOf(cursor: Cursor, size: number): IndexPage {
  const hits = cursor.take(size);
  if (hits.length < size) return { hits };
  return {
    hits,
    next: async () => (await nextTurn(), pageOf(cursor, Math.max(size, Math.min(4 * size, MAX_PAGE_SIZE)))),
  };
}

/** The default index: in this process's memory, with nothing to set up and nothing on disk. */
export class EmbeddedIndex implements SearchIndex {
  #snapshot: Snapshot = { version: 0, segments: [] };
  #describe: ((record: IndexRecord) => IndexDocument) | undefined;
  readonly #listings = new Map<string, number>();
  readonly #inTurn = pLimit(1);

  open(describe: (record: IndexRecord) => IndexDocument): void {
    this.#describe = describe;
  }

  async listings(): Promise<ReadonlyMap<string, number>> {
    return new Map(this.#listings);
  }

  async replace(listing: Listing, { signal }: CallContext): Promise<ListingChanges> {
    // Other writes go on while the listing is read, so the differences are only noted, and weighed again at the end.
    const [userIds, entries] = [new StringTable(), new RecordPool()];
    for await (const batch of listing.batches) {
      for (const entry of batch) {
        if (!withListed(this.#recordOf(entry.userId) ?? [], entry)) continue;
        userIds.append(entry.userId);
        entries.add([entry]);
      }
    }

    const changes = { changed: 0, removed: 0 };
    await this.#revise(signal, async (revision) => {
      for (let index = 0; index < userIds.size; index++) {
        const userId = userIds.get(index);
        const [entry] = entries.get(index, userId);
        if (entry && revision.update(userId, (record) => withListed(record, entry))) changes.changed++;
        if (index % 8 === 0 && revision.pacer.due) await revision.pacer.rest();
      }
      const unlist = (record: IndexRecord): IndexRecord | undefined => {
        const rest = withUnlisted(record, listing);
        if (rest && isListedIn(record, listing.source)) changes.removed++;
        return rest;
      };
      for (const segment of this.#snapshot.segments) {
        await revision.each(segment, (userId) => listing.has(userId) || revision.update(userId, unlist));
      }
    });
    this.#listings.set(listing.source, Math.max(listing.asOf, this.#listings.get(listing.source) ?? 0));
    return changes;
  }

  put(entry: IndexEntry, { signal }: CallContext): Promise<void> {
    return this.#revise(signal, async (revision) => {
      revision.update(entry.userId, (record) => withEntry(record, entry));
    });
  }

  async get(userIds: readonly string[]): Promise<IndexRecord[]> {
    return userIds.map((userId) => this.#recordOf(userId)).filter((record) => record !== undefined);
  }

  async search(query: IndexQuery): Promise<IndexPage> {
    return pageOf(new Cursor(this.#snapshot, query), query.pageSize);
  }

  async close(): Promise<void> {
    this.#snapshot = { version: 0, segments: [] };
  }

  #recordOf(userId: string): IndexRecord | undefined {
    const place = locate(this.#snapshot, userId);
    return place?.segment.recordOf(place.person, userId);
  }

  #revise(signal: AbortSignal, write: (revision: Revision) => Promise<void>): Promise<void> {
    return this.#inTurn(async () => {
      signal.throwIfAborted();
      if (!this.#describe) throw new Error('the index has not been opened');
      const revision = new Revision(this.#snapshot, this.#describe, signal);
      await write(revision);
      this.#snapshot = await revision.finish();
    });
  }
}
