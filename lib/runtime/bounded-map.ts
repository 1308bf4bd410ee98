import { LRUCache } from 'lru-cache';

/** Keeps the latest `size` entries, each for `ttl` milliseconds if given. Not by `max`, which allocates all its room at once. */
export const boundedMap = <V extends object | string | number>(size: number, ttl?: number): LRUCache<string, V> =>
  new LRUCache<string, V>({ maxSize: size, sizeCalculation: () => 1, ttl });
