import { hash } from 'node:crypto';
import * as t from 'io-ts';
import pLimit, { type LimitFunction } from 'p-limit';
import type { State } from './state.js';

// Both this and `shardOf` are part of the stored format.
const SHARDS = 256;
const READS_AT_ONCE = 4;

const shardOf = (key: string): number => hash('sha256', key, 'buffer').readUInt8(0);

const Versions = t.array(t.number);

type Entries<A> = [key: string, value: A][];

/** Told of each entry of a shard that has been read or written, changed or not. */
export type Listener<A> = (key: string, now: A | undefined, before: A | undefined) => void;

/**
 * Many small records, of which each kit keeps a copy. They are stored in 256 values, `<name>:<number>`, so that all can be read in
 * a moment. The value `<name>` counts the changes to each, so that one read shows whether the copy is current.
 */
export class ShardedTable<A> {
  readonly #state: State;
  readonly #name: string;
  readonly #codec: t.Type<Entries<A>>;
  readonly #listener: Listener<A> | undefined;
  readonly #copy = new Map<string, A>();
  readonly #shards = new Map<number, { keys: readonly string[]; version: number; inTurn: LimitFunction }>();
  readonly #reading = pLimit(READS_AT_ONCE);
  readonly #announcing = pLimit(1);
  #recounted: number[] | undefined;
  #unannounced: { readonly shards: Set<number>; readonly done: Promise<unknown> } | undefined;

  constructor(state: State, name: string, codec: t.Type<A>, listener?: Listener<A>) {
    this.#state = state;
    this.#name = name;
    this.#codec = t.array(t.tuple([t.string, codec]));
    this.#listener = listener;
  }

  /** As of the last `sync`, with this kit's own changes since. */
  get copy(): ReadonlyMap<string, A> {
    return this.#copy;
  }

  /** Resolves once the copy has every change that any kit had finished when this was called. */
  async sync(): Promise<void> {
    const versions = (await this.#state.get(this.#name, Versions)) ?? (await this.#recountOnce());
    const loads: Promise<void>[] = [];
    for (let number = 0; number < SHARDS; number++) {
      const version = versions[number] ?? 0;
      if (version === (this.#shards.get(number)?.version ?? 0)) continue;
      const shard = this.#shard(number);
      const load = async (): Promise<void> => {
        if (shard.version !== version) this.#keep(number, await this.#state.get(this.#keyOf(number), this.#codec));
        shard.version = version;
      };
      loads.push(this.#reading(() => shard.inTurn(load)));
    }
    await Promise.all(loads);
  }

  /** As `State.update`. It goes by what is stored, whatever the copy says. */
  async update(
    key: string,
    change: (current: A | undefined) => A | undefined,
  ): Promise<{ readonly before: A | undefined; readonly after: A | undefined }> {
    let [before, after]: (A | undefined)[] = [];
    await this.updateAll(new Map([[key, (current) => (after = change((before = current)))]]));
    return { before, after };
  }

  /** The same for many entries, with one write for each shard. */
  async updateAll(changes: ReadonlyMap<string, (current: A | undefined) => A | undefined>): Promise<void> {
    const byShard = new Map<number, string[]>();
    for (const key of changes.keys()) {
      const number = shardOf(key);
      if (!byShard.get(number)?.push(key)) byShard.set(number, [key]);
    }
    for (const [number, keys] of byShard) {
      const changeShard = (entries: Entries<A> | undefined): Entries<A> | undefined => {
        const values = new Map(entries);
        let hasChanged = false;
        for (const key of keys) {
          const [before, after] = [values.get(key), changes.get(key)?.(values.get(key))];
          hasChanged ||= after !== before;
          if (after === undefined) values.delete(key);
          else values.set(key, after);
        }
        return !hasChanged ? entries : values.size === 0 ? undefined : [...values];
      };
      const { before, after } = await this.#shard(number).inTurn(async () => {
        const outcome = await this.#state.update(this.#keyOf(number), this.#codec, changeShard);
        this.#keep(number, outcome.after);
        return outcome;
      });
      if (before !== after) await this.announce(keys[0] ?? '');
    }
  }

  /** Has every kit read an entry again. `update` does so, unless it is killed half way. Calls at the same time share one write. */
  async announce(key: string): Promise<void> {
    if (!this.#unannounced) {
      const shards = new Set<number>();
      const raise = (versions: number[]): number[] =>
        Array.from({ length: SHARDS }, (_, number) => (versions[number] ?? 0) + Number(shards.has(number)));
      const done = this.#announcing(async () => {
        this.#unannounced = undefined;
        const { after } = await this.#state.update(this.#name, Versions, (versions) => versions && raise(versions));
        if (after) return;
        const found = await this.#recount();
        await this.#state.update(this.#name, Versions, (versions) => raise(versions ?? found));
      });
      this.#unannounced = { shards, done };
    }
    this.#unannounced.shards.add(shardOf(key));
    await this.#unannounced.done;
  }

  /** The counts are missing before the first write, but also when their file was damaged and deleted. That must hide no shard. */
  async #recount(): Promise<number[]> {
    const stored = new Set<string>();
    for await (const { key } of this.#state.list(`${this.#name}:`, t.unknown)) stored.add(key);
    // The time, since a kit that is running may hold any small count from before.
    return Array.from({ length: SHARDS }, (_, number) => (stored.has(this.#keyOf(number)) ? Date.now() : 0));
  }

  /** Whoever writes next restores the counts, so an empty table need not be listed at each `sync`. */
  async #recountOnce(): Promise<number[]> {
    return (this.#recounted ??= await this.#recount());
  }

  #keyOf(number: number): string {
    return `${this.#name}:${number}`;
  }

  #shard(number: number): { keys: readonly string[]; version: number; inTurn: LimitFunction } {
    const shard = this.#shards.get(number) ?? { keys: [], version: 0, inTurn: pLimit(1) };
    this.#shards.set(number, shard);
    return shard;
  }

  #keep(number: number, entries: Entries<A> = []): void {
    const shard = this.#shard(number);
    const gone = new Set(shard.keys);
    for (const [key, value] of entries) {
      gone.delete(key);
      this.#listener?.(key, value, this.#copy.get(key));
      this.#copy.set(key, value);
    }
    for (const key of gone) {
      this.#listener?.(key, undefined, this.#copy.get(key));
      this.#copy.delete(key);
    }
    shard.keys = entries.map(([key]) => key);
  }
}
