/**
 * Keeps what the identity service must remember: token hashes, accepted terms, the pepper and the signing key. A
 * failure is thrown, and never passes for a missing key.
 */
export interface StateStore {
  /** `undefined` if there is no such key, or it has expired. */
  get(key: string): Promise<string | undefined>;
  /** Resolves once the value would survive a crash. `lifetime` is in milliseconds. */
  set(key: string, value: string, lifetime?: number): Promise<void>;
  /** A key that is not there is no failure. */
  delete(key: string): Promise<void>;
  /** Called by `kit.close()`. */
  close?(): Promise<void>;
}
