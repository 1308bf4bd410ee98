/**
 * Keeps what the kit must remember, such as token hashes, accepted terms, the pepper and the signing key. A failure is
 * thrown, and never passes for a missing key. `stateStoreLaws` in `matrix-identity-kit/testing` tries a store.
 */
export interface StateStore {
  /** `undefined` if there is no such key, or it has expired. */
  get(key: string): Promise<string | undefined>;
  /** Resolves once the value would survive a crash. `lifetime` is in milliseconds, and replaces any earlier one. */
  set(key: string, value: string, lifetime?: number): Promise<void>;
  /** A key that is not there is no failure. */
  delete(key: string): Promise<void>;
  /**
   * Each entry whose key starts with `prefix` and that has not expired, once, in any order. One that is added or deleted
   * meanwhile may be left out. If some cannot be read, it gives the others first, and then throws.
   *
   * `fileState` leaves out what release 0.1.0 wrote, until that is written again: those files do not hold their keys.
   */
  listByPrefix?(prefix: string): AsyncIterable<{ readonly key: string; readonly value: string }>;
  /**
   * Writes `next` only if the key holds `expected`, in one step for all who share the store. Resolves to whether it did.
   * An `expected` of `undefined` means absent or expired, and a `next` of `undefined` deletes. `lifetime` is as for `set`.
   * When the outcome is not known, it throws.
   */
  compareAndSet?(
    key: string,
    expected: string | undefined,
    next: string | undefined,
    lifetime?: number,
  ): Promise<boolean>;
  /** Called by `kit.close()`. */
  close?(): Promise<void>;
}
