import { LRUCache } from 'lru-cache';

const ENTRY_OVERHEAD_BYTES = 150;

/** Answers that depend on nothing but the term, the limit and the index. Everybody's first few keystrokes are much alike. */
export class ReplyCache {
  readonly #replies: LRUCache<string, string> | undefined;
  #version: number | undefined;

  constructor(maxSize: number) {
    const sizeCalculation = (reply: string, key: string): number =>
      2 * (reply.length + key.length) + ENTRY_OVERHEAD_BYTES;
    this.#replies = maxSize > 0 ? new LRUCache({ maxSize, sizeCalculation }) : undefined;
  }

  get(version: number | undefined, key: string): string | undefined {
    return version !== undefined && version === this.#version ? this.#replies?.get(key) : undefined;
  }

  set(version: number, key: string, reply: string): void {
    if (version !== this.#version) this.#replies?.clear();
    this.#version = version;
    this.#replies?.set(key, reply);
  }
}
