import { setTimeout as sleep } from 'node:timers/promises';
import type * as t from 'io-ts';
import type { StateStore } from '../contracts/state-store.js';
import type { Link } from '../links/link.js';
import { decode, encode } from './format.js';

const OPTIONAL_METHODS = ['listByPrefix', 'compareAndSet'] as const;
type OptionalMethod = (typeof OPTIONAL_METHODS)[number];

const MAX_ATTEMPTS = 100;
const MAX_PAUSE_MS = 100;

export interface StateRecord<A> {
  readonly key: string;
  readonly value: A;
}

/** Typed, versioned values in a `StateStore`. */
export class State {
  readonly #link: Link<StateStore>;
  readonly #creating = new Map<string, Promise<void>>();

  constructor(link: Link<StateStore>) {
    this.#link = link;
  }

  /** What the store lacks for `list`, `update` and `compareAndSet`. The other methods work on any store. */
  get missingMethods(): OptionalMethod[] {
    return OPTIONAL_METHODS.filter((method) => !this.has(method));
  }

  has(method: OptionalMethod): boolean {
    return typeof this.#link.target[method] === 'function';
  }

  async get<A>(key: string, codec: t.Type<A>): Promise<A | undefined> {
    return (await this.#read(key, codec))?.value;
  }

  set(key: string, value: unknown, lifetime?: number): Promise<void> {
    return this.#link.call('write', {}, () => this.#link.target.set(key, encode(value), lifetime));
  }

  delete(key: string): Promise<void> {
    return this.#link.call('write', {}, () => this.#link.target.delete(key));
  }

  /** The records whose keys start with `prefix`, in any order. If some are damaged, it throws after giving the others. */
  async *list<A>(prefix: string, codec: t.Type<A>): AsyncGenerator<StateRecord<A>> {
    // The link drops the batch in which a listing fails, so the records are passed on beside it.
    const ready: StateRecord<A>[] = [];
    const batches = this.#link.stream('list', () => this.#decodeAll(prefix, codec, (record) => ready.push(record)));
    try {
      while (!(await batches.next()).done) yield* ready.splice(0);
    } catch (error) {
      yield* ready.splice(0);
      throw error;
    } finally {
      await batches.return(undefined);
    }
    this.#link.recovered('list');
  }

  /**
   * Changes a record without losing anybody else's change. `change` is called again whenever another was first, so it must
   * have no effects. It gives `undefined` to delete, or what it was given to write nothing. Without `lifetime`, what is
   * written lasts for good.
   */
  async update<A>(
    key: string,
    codec: t.Type<A>,
    change: (current: A | undefined) => A | undefined,
    lifetime?: number | ((next: A) => number),
  ): Promise<{ readonly before: A | undefined; readonly after: A | undefined }> {
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      const { stored, value: before } = (await this.#read(key, codec)) ?? {};
      const after = change(before);
      if (after === before) return { before, after };
      const ttl = typeof lifetime !== 'function' ? lifetime : after === undefined ? undefined : lifetime(after);
      if (await this.#swap(key, stored, after, ttl)) return { before, after };
      await sleep(Math.random() * Math.min(MAX_PAUSE_MS, 2 ** attempt));
    }
    throw this.#link.failure('write', new Error(`others changed a record first, ${MAX_ATTEMPTS} times in a row`));
  }

  /** One attempt, which compares the values as JSON. Prefer `update` for objects, whose keys may be in another order. */
  compareAndSet(key: string, expected: unknown, next: unknown, lifetime?: number): Promise<boolean> {
    return this.#swap(key, expected === undefined ? undefined : encode(expected), next, lifetime);
  }

  /** Without `compareAndSet`, two kits may both create it. It is read each time, so that they agree as soon as both have. */
  async getOrCreate<A>(key: string, codec: t.Type<A>, create: () => A): Promise<A> {
    const stored = await this.get(key, codec);
    if (stored !== undefined) return stored;
    const createOnce = async (): Promise<void> => {
      if (this.has('compareAndSet')) await this.compareAndSet(key, undefined, create());
      else if ((await this.get(key, codec)) === undefined) await this.set(key, create());
    };
    const creating = this.#creating.get(key) ?? createOnce().finally(() => this.#creating.delete(key));
    this.#creating.set(key, creating);
    await creating;
    const created = await this.get(key, codec);
    if (created === undefined) throw this.#link.failure('write', new Error('it does not keep what it is given'));
    return created;
  }

  #read<A>(key: string, codec: t.Type<A>): Promise<{ stored: string; value: A } | undefined> {
    return this.#link.call('read', {}, async () => {
      const stored = await this.#link.target.get(key);
      return stored === undefined ? undefined : { stored, value: decode(key, stored, codec) };
    });
  }

  #swap(key: string, stored: string | undefined, next: unknown, lifetime: number | undefined): Promise<boolean> {
    const store = this.#link.target;
    return this.#link.call('write', {}, async () => {
      if (!store.compareAndSet) throw new Error('the store has no compareAndSet');
      return store.compareAndSet(key, stored, next === undefined ? undefined : encode(next), lifetime);
    });
  }

  /** Yields once for each entry, sound or not, which tells the link that the store is still answering. */
  async *#decodeAll<A>(prefix: string, codec: t.Type<A>, keep: (record: StateRecord<A>) => void): AsyncGenerator<void> {
    const store = this.#link.target;
    if (!store.listByPrefix) throw new Error('the store has no listByPrefix');
    let damage: Error | undefined;
    for await (const { key, value } of store.listByPrefix(prefix)) {
      try {
        keep({ key, value: decode(key, value, codec) });
      } catch (error) {
        damage ??= error as Error;
      }
      yield;
    }
    if (damage) throw damage;
  }
}
