import { untilAborted } from '../runtime/waiting.js';
// A batch is worked on without a pause, and the first few before the code has been optimised.
const BATCH_SIZE = 32;

export interface WaitLimits {
  /** How long the next item may take. Time that the reader spends on a batch does not count. */
  readonly timeout: number;
  readonly signal: AbortSignal;
  /** Called when the time is up. It must fire `signal`. */
  expire(): void;
}

/** Reads a long iteration in batches, and leaves it when `signal` fires, even if it pays no attention to that. */
export async function* inBatches<T>(items: AsyncIterable<T> | Iterable<T>, limits: WaitLimits): AsyncGenerator<T[]> {
  const { timeout, signal } = limits;
  const iterator = Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();

  async function fill(batch: T[]): Promise<boolean> {
    while (batch.length < BATCH_SIZE && !signal.aborted) {
      const next = await iterator.next();
      if (next.done) return true;
      batch.push(next.value);
    }
    return false;
  }

  /** One timer for a batch, not one for each item: it looks whether any has come since it last did. */
  function watch(batch: T[]): Promise<boolean> {
    let [count, since] = [0, performance.now()];
    const timer = setInterval(
      () => {
        if (batch.length > count) [count, since] = [batch.length, performance.now()];
        else if (performance.now() - since >= timeout) limits.expire();
      },
      Math.ceil(timeout / 8),
    );
    return untilAborted(fill(batch), signal).finally(() => clearInterval(timer));
  }

  let ended = false;
  try {
    while (!ended) {
      const batch: T[] = [];
      ended = await watch(batch);
      // A source that returns quietly when it is cancelled has not listed everybody.
      signal.throwIfAborted();
      yield batch;
    }
  } finally {
    // Not awaited: a generator that hangs would hang this too.
    if (!ended) void (async () => iterator.return?.())().catch(() => undefined);
  }
}
