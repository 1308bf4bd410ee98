import * as t from 'io-ts';
import { UnavailableError } from '../../lib/contracts/errors.js';
import { INDEX } from '../../lib/contracts/part-names.js';
import type { IndexDocument, IndexRecord } from '../../lib/contracts/search-index.js';
import { Pacer } from '../../lib/runtime/pacer.js';
import { maybe } from '../wire/lenient.js';
import { backOff, type Cluster, isShardStarting, MAX_ATTEMPTS } from './cluster.js';
import { Source, sourceOf } from './document.js';

/** The new record, which is deleted if it is empty; or `undefined` to leave it. It may be called more than once. */
export type Change = (record: IndexRecord) => IndexRecord | undefined;

const Shards = t.type({ failed: t.number });
const Hit = t.type({ _id: t.string, _source: maybe(Source), sort: t.UnknownArray });
const Found = t.type({ timed_out: t.boolean, _shards: Shards, hits: t.type({ hits: t.array(Hit) }) });
const Fault = maybe(t.type({ type: t.string }));
const Stored = t.type({
  _id: t.string,
  _seq_no: maybe(t.number),
  _primary_term: maybe(t.number),
  _source: maybe(Source),
  error: Fault,
});
const Written = t.type({ items: t.array(t.record(t.string, t.type({ status: t.number, error: Fault }))) });

type Hit = t.TypeOf<typeof Hit>;

export const BATCH_SIZE = 500;

const fault = (reason: string): UnavailableError => new UnavailableError(INDEX, reason);

/** The documents behind one alias. A reply that is only partly a success is never taken for one. */
export class Documents {
  readonly #cluster: Cluster;
  readonly #path: string;
  readonly describe: (record: IndexRecord) => IndexDocument;

  constructor(cluster: Cluster, name: string, describe: (record: IndexRecord) => IndexDocument) {
    this.#cluster = cluster;
    this.#path = `/${name}`;
    this.describe = describe;
  }

  async search(body: object, signal: AbortSignal, patient = false): Promise<Hit[]> {
    const path = `${this.#path}/_search?allow_partial_search_results=false`;
    const found = await this.#cluster.ask(
      { method: 'POST', path, body: { track_total_hits: false, ...body }, signal, patient },
      Found,
    );
    if (found.timed_out) throw fault('the engine timed out, and gave only a part of its results');
    if (found._shards.failed > 0) throw fault(`${found._shards.failed} shard(s) failed in a search`);
    return found.hits.hits;
  }

  /** Everybody who matches, in batches, with everything that has been written so far. */
  async *scan(query: object, withRecords: boolean, signal: AbortSignal): AsyncGenerator<Hit[]> {
    await this.refresh(signal);
    let hits: Hit[] = [];
    do {
      hits = await this.search(
        { query, _source: withRecords, size: BATCH_SIZE, sort: ['user_id'], search_after: hits.at(-1)?.sort },
        signal,
        true,
      );
      yield hits;
    } while (hits.length === BATCH_SIZE);
  }

  /** One for each ID, in order, without `_source` where there is no document. */
  async read(ids: readonly string[], signal: AbortSignal, patient = false): Promise<t.TypeOf<typeof Stored>[]> {
    if (ids.length === 0) return [];
    const request = { method: 'POST', path: `${this.#path}/_mget`, body: { ids }, signal, patient };
    for (let attempt = 1; ; attempt++) {
      const { docs } = await this.#cluster.ask(request, t.type({ docs: t.array(Stored) }));
      const failed = docs.find(({ error }) => error)?.error;
      if (!failed && docs.length === ids.length) return docs;
      if (!patient || !isShardStarting(failed?.type) || attempt === MAX_ATTEMPTS)
        throw fault(
          `documents could not be read (${failed?.type ?? 'some are missing'})${this.#cluster.mendFor(undefined, failed?.type)}`,
        );
      await backOff(attempt, signal);
    }
  }

  /**
   * Reads, changes and writes back, on condition that nobody has written in between. What loses such a race, or finds
   * the engine busy, starts again from the read. Resolves to the IDs that were written.
   */
  async update(changes: ReadonlyMap<string, Change>, signal: AbortSignal): Promise<string[]> {
    const written: string[] = [];
    let open = [...changes.keys()];
    for (let attempt = 0; open.length > 0; attempt++) {
      if (attempt === MAX_ATTEMPTS)
        throw fault(`${open.length} document(s) could not be written: the engine stays busy`);
      if (attempt > 0) await backOff(attempt - 1, signal);
      const actions = await this.#actionsFor(open, changes, signal);
      if (actions.size === 0) break;

      // Without require_alias the engine would create an index of its own making if ours had just been deleted.
      const request = {
        method: 'POST',
        path: `${this.#path}/_bulk?require_alias=true`,
        body: [...actions.values()].join(''),
        signal,
        patient: true,
      };
      const { items } = await this.#cluster.ask(request, Written);
      open = [...actions.keys()].filter((id, at) => {
        const { status = 0, error } = Object.values(items[at] ?? {})[0] ?? {};
        if (status === 409 || status === 429 || status === 503) return true;
        if (error || status === 0)
          throw fault(
            `a document could not be written: ${status} (${error?.type ?? 'no answer for it'})${this.#cluster.mendFor(status, error?.type)}`,
          );
        written.push(id);
        return false;
      });
    }
    return written;
  }

  /** Makes what has been written visible to searches. */
  async refresh(signal: AbortSignal): Promise<void> {
    const { _shards } = await this.#cluster.ask(
      { method: 'POST', path: `${this.#path}/_refresh`, signal, patient: true },
      t.type({ _shards: Shards }),
    );
    if (_shards.failed > 0) throw fault(`${_shards.failed} shard(s) failed to refresh`);
  }

  async #actionsFor(
    ids: readonly string[],
    changes: ReadonlyMap<string, Change>,
    signal: AbortSignal,
  ): Promise<Map<string, string>> {
    const actions = new Map<string, string>();
    const stored = await this.read(ids, signal, true);
    const pacer = new Pacer(signal);
    for (const { _id, _source, _seq_no, _primary_term } of stored) {
      const record = changes.get(_id)?.(_source?.entries ?? []);
      if (!record) continue;
      const guarded = { _id, if_seq_no: _seq_no, if_primary_term: _primary_term };
      const lines =
        record.length === 0
          ? [{ delete: guarded }]
          : [_source ? { index: guarded } : { create: { _id } }, sourceOf(_id, record, this.describe(record))];
      actions.set(_id, lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
      if (pacer.due) await pacer.rest();
    }
    return actions;
  }
}
