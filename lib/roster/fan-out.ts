import { Pacer } from '../runtime/pacer.js';
import { endsWithin } from '../runtime/waiting.js';

export interface WaitLimits {
  /** Items that a reader may fall behind the fastest one, which then has to wait. */
  readonly maxLag: number;
  /** Milliseconds that it waits for a reader to take one item. After that it goes on alone. */
  readonly timeout: number;
}

interface Reader<T> {
  readonly unread: T[];
  /** Called when it takes an item, or leaves. */
  onProgress?: () => void;
}

/** Hands the items of one stream to several readers, each at its own pace. A failure of the stream reaches them all. */
export class FanOut<T> {
  readonly #items: AsyncIterator<T>;
  readonly #limits: WaitLimits;
  readonly #readers = new Set<Reader<T>>();
  #pulling: Promise<void> | undefined;
  #end: { readonly failure?: Error } | undefined;

  constructor(items: AsyncIterable<T>, limits: WaitLimits) {
    this.#items = items[Symbol.asyncIterator]();
    this.#limits = limits;
  }

  /** Runs one reader. All must be given in the same turn, before the first item comes. */
  async serve<R>(read: (items: AsyncIterable<T>) => Promise<R>): Promise<R> {
    const reader: Reader<T> = { unread: [] };
    this.#readers.add(reader);
    try {
      return await read(this.#itemsFor(reader));
    } finally {
      this.#drop(reader);
      // Not awaited: a stream that hangs would hang this too.
      if (this.#readers.size === 0) this.#items.return?.().catch(() => undefined);
    }
  }

  async *#itemsFor(reader: Reader<T>): AsyncGenerator<T> {
    const pacer = new Pacer();
    for (;;) {
      if (!this.#readers.has(reader))
        throw new Error(`it took no rows for ${this.#limits.timeout} ms, so the listing went on without it`);
      if (reader.unread.length > 0) {
        const item = reader.unread.shift() as T;
        reader.onProgress?.();
        yield item;
        if (reader.unread.length > 0 && pacer.due) await pacer.rest();
      } else if (this.#end?.failure) throw this.#end.failure;
      else if (this.#end) return;
      else await (this.#pulling ??= this.#pull().finally(() => (this.#pulling = undefined)));
    }
  }

  async #pull(): Promise<void> {
    const { maxLag, timeout } = this.#limits;
    for (const reader of this.#readers) {
      if (reader.unread.length < maxLag) continue;
      const progress = new Promise<void>((resolve) => (reader.onProgress = resolve));
      if (!(await endsWithin(progress, timeout))) this.#drop(reader);
    }
    try {
      const next = await this.#items.next();
      if (next.done) this.#end = {};
      else for (const { unread } of this.#readers) unread.push(next.value);
    } catch (error) {
      this.#end = { failure: error as Error };
    }
  }

  #drop(reader: Reader<T>): void {
    this.#readers.delete(reader);
    reader.unread.length = 0;
    reader.onProgress?.();
  }
}
