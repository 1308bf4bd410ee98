import type { StateStore } from '../../lib/contracts/state-store.js';

/** What the kit uses of a Keyv instance. */
export interface KeyvLike {
  /** Reads a value. */
  get(key: string): Promise<unknown>;
  /** Writes one, for `ttl` milliseconds or for good. */
  set(key: string, value: string, ttl?: number): Promise<unknown>;
  /** Removes one. */
  delete(key: string): Promise<unknown>;
  /** Keyv reports some failures only here. */
  on(event: 'error', listener: (error: unknown) => void): unknown;
  /** Called by `kit.close()`. */
  disconnect?(): Promise<unknown>;
}

const PROBE = 'probe';

/** Only the code: a driver's message may hold its connection string. */
const failure = (error?: unknown): Error =>
  new Error(`the Keyv store failed (${(error as NodeJS.ErrnoException | undefined)?.code ?? 'it gave no reason'})`);

/**
 * State in PostgreSQL, Redis or anything else that Keyv speaks, for several kits to share. `kit.close()` disconnects it.
 *
 * @example
 * ```ts
 * keyvState(new Keyv({ store: new KeyvPostgres({ uri }), namespace: 'matrix-identity-kit' }));
 * ```
 */
export function keyvState(keyv: KeyvLike): StateStore {
  let lastError: { readonly error: unknown } | undefined;
  keyv.on('error', (error) => (lastError = { error }));

  /** Keyv turns a failure into an event and a miss, which here would mean a dead token or a new pepper. */
  async function strictly<T>(operation: () => Promise<T>): Promise<T> {
    const before = lastError;
    const result = await operation().catch((error: unknown) => Promise.reject(failure(error)));
    if (lastError !== before) throw failure(lastError?.error);
    return result;
  }

  /** Some of its adapters do not even emit the event. A miss counts only from a store that shows that it works. */
  async function probe(): Promise<void> {
    if ((await keyv.get(PROBE)) !== undefined) return;
    await keyv.set(PROBE, PROBE);
    if ((await keyv.get(PROBE)) === undefined) throw failure();
  }

  async function get(key: string): Promise<string | undefined> {
    const value = (await keyv.get(key)) ?? (await probe().then(() => keyv.get(key)));
    return typeof value === 'string' ? value : undefined;
  }

  return {
    get: (key) => strictly(() => get(key)),
    set: (key, value, lifetime) =>
      strictly(async () => {
        if ((await keyv.set(key, value, lifetime)) === false || (await get(key)) === undefined) throw failure();
      }),
    delete: (key) =>
      strictly(async () => {
        await keyv.delete(key);
        if ((await get(key)) !== undefined) throw failure();
      }),
    async close() {
      await keyv.disconnect?.();
    },
  };
}
