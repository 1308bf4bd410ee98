import pLimit from 'p-limit';
import type { CallContext } from '../../lib/contracts/call.js';
import { UnavailableError } from '../../lib/contracts/errors.js';
import { INDEX } from '../../lib/contracts/part-names.js';
import type {
  IndexDocument,
  IndexEntry,
  IndexPage,
  IndexQuery,
  IndexRecord,
  Listing,
  ListingChanges,
  SearchIndex,
} from '../../lib/contracts/search-index.js';
import { IS_OUTDATED } from '../../lib/search/outdated.js';
import { withEntry } from '../../lib/search/records.js';
import { Cluster } from './cluster.js';
import { FORMAT, OLDEST_SEARCHABLE_FORMAT } from './document.js';
import { Documents } from './documents.js';
import { type Generation, Generations } from './generations.js';
import { retrieve } from './retrieval.js';
import type { EngineSettings } from './settings.js';
import { carryOver, writeListing } from './writer.js';

const vanished = (): UnavailableError =>
  new UnavailableError(INDEX, 'the index was swapped or deleted meanwhile, perhaps by another reindex');

function refuseNewer({ index, meta }: Generation): void {
  if (meta.format <= FORMAT) return;
  throw new UnavailableError(
    INDEX,
    `"${index}" has format ${meta.format}, and this kit knows ${FORMAT}. Upgrade it, or run reindex --full.`,
  );
}

/** The index on OpenSearch or Elasticsearch. It keeps no state of its own, so any number of kits can share one. */
export class EngineIndex implements SearchIndex {
  [IS_OUTDATED] = false;
  readonly #cluster: Cluster;
  readonly #generations: Generations;
  readonly #live: Documents;
  readonly #inTurn = pLimit(1);
  readonly #marking = pLimit(1);
  #describe: ((record: IndexRecord) => IndexDocument) | undefined;

  constructor(settings: EngineSettings) {
    this.#cluster = new Cluster(settings);
    this.#generations = new Generations(this.#cluster, settings);
    this.#live = this.#documents(settings.name);
  }

  open(describe: (record: IndexRecord) => IndexDocument): void {
    this.#describe = describe;
  }

  async listings(context: CallContext): Promise<ReadonlyMap<string, number>> {
    const { current } = await this.#generations.survey(context);
    if (current) refuseNewer(current);
    this[IS_OUTDATED] = current !== undefined && current.meta.format < FORMAT;
    return new Map(current && current.meta.format >= OLDEST_SEARCHABLE_FORMAT ? current.meta.listings : []);
  }

  async replace(listing: Listing, context: CallContext): Promise<ListingChanges> {
    return this.#write(await this.#writable(context), this.#live, listing, context);
  }

  async put(entry: IndexEntry, context: CallContext): Promise<void> {
    await this.#writable(context);
    await this.#live.update(
      new Map([[entry.userId, (record: IndexRecord) => withEntry(record, entry)]]),
      context.signal,
    );
    await this.#live.refresh(context.signal);
  }

  async get(userIds: readonly string[], { signal }: CallContext): Promise<IndexRecord[]> {
    return (await this.#live.read(userIds, signal))
      .map(({ _source }) => _source?.entries)
      .filter((record) => record !== undefined);
  }

  search(query: IndexQuery, context: CallContext): Promise<IndexPage> {
    return retrieve(this.#live, query, context);
  }

  async rebuild(
    fill: (target: Pick<SearchIndex, 'replace'>) => Promise<void>,
    full: boolean,
    context: CallContext,
  ): Promise<boolean> {
    const { current, next, stale } = await this.#generations.survey(context);
    for (const generation of stale) await this.#generations.delete(generation, context.signal);
    if (!current || !(full || (next && current.meta.format === FORMAT))) return false;
    await this.#replaceIndex(current, context, (target, documents) =>
      fill({ replace: (listing, each) => this.#write(target, documents, listing, each) }),
    );
    return true;
  }

  async close(): Promise<void> {
    this.#cluster.close();
  }

  #documents(name: string): Documents {
    return new Documents(this.#cluster, name, (record) => {
      if (!this.#describe) throw new Error('the index has not been opened');
      return this.#describe(record);
    });
  }

  async #write(
    target: Generation,
    documents: Documents,
    listing: Listing,
    context: CallContext,
  ): Promise<ListingChanges> {
    const isOvertaken = async (): Promise<boolean> =>
      (await this.#reread(target, context)).meta.listings.some(
        ([source, asOf]) => source === listing.source && asOf > listing.asOf,
      );
    const changes = await writeListing(documents, listing, isOvertaken, context.signal);
    await this.#mark(target, [[listing.source, listing.asOf]], context);
    return changes;
  }

  async #reread({ index }: Generation, context: CallContext): Promise<Generation> {
    const { current, next } = await this.#generations.survey(context);
    const found = [current, next].find((generation) => generation?.index === index);
    if (!found) throw vanished();
    return found;
  }

  #mark(target: Generation, listings: Iterable<readonly [string, number]>, context: CallContext): Promise<void> {
    return this.#marking(async () =>
      this.#generations.mark(await this.#reread(target, context), listings, context.signal),
    );
  }

  /** Before any write: checks that the index is ours, and creates or migrates it if need be. */
  #writable(context: CallContext): Promise<Generation> {
    return this.#inTurn(async () => {
      const { current, unused } = await this.#generations.survey(context);
      if (current?.meta.format === FORMAT) return current;
      if (!current) await this.#generations.create(unused, this.#generations.alias, context);
      else {
        refuseNewer(current);
        context.logger.info({}, `index: rebuilding "${current.index}", which has format ${current.meta.format}`);
        await this.#replaceIndex(current, context, async (target, documents) => {
          await carryOver(this.#documents(current.index), documents, 0, context.signal);
          await this.#mark(target, current.meta.listings, context);
        });
      }
      const made = (await this.#generations.survey(context)).current;
      if (!made) throw vanished();
      return made;
    });
  }

  /** Fills a new index, or goes on with one that was begun, and puts it in the place of `old`. */
  async #replaceIndex(
    old: Generation,
    context: CallContext,
    fill: (target: Generation, documents: Documents) => Promise<void>,
  ): Promise<void> {
    const { signal } = context;
    const generations = this.#generations;
    const began = Date.now() * 1000;
    const { next: begun, unused } = await generations.survey(context);
    if (begun && begun.meta.format !== FORMAT) await generations.delete(begun, signal);
    if (begun?.meta.format !== FORMAT) await generations.create(unused, generations.nextAlias, context);
    const { next } = await generations.survey(context);
    if (!next) throw vanished();

    const [source, target] = [this.#documents(old.index), this.#documents(generations.nextAlias)];
    await fill(next, target);
    // Kits have gone on writing to the old index. The second pass takes what they wrote during the first.
    const isReadable = old.meta.format <= FORMAT;
    if (isReadable) await carryOver(source, target, began, signal);
    await generations.swap(old, next, signal);
    if (isReadable) await carryOver(source, this.#live, began, signal);
    await generations.delete(old, signal);
  }
}
