import type { StateStore } from '../contracts/state-store.js';
import { boundedMap } from '../runtime/bounded-map.js';

const MAX_IN_MEMORY = 200_000;

/** The default, which forgets everything when the process ends. */
export function memoryState(): StateStore {
  const lasting = new Map<string, string>();
  const expiring = boundedMap<string>(MAX_IN_MEMORY);
  const read = (key: string): string | undefined => lasting.get(key) ?? expiring.get(key);

  function write(key: string, value: string | undefined, ttl?: number): void {
    lasting.delete(key);
    expiring.delete(key);
    if (value === undefined) return;
    if (ttl === undefined) lasting.set(key, value);
    // The cache would take 0 for no limit.
    else if (ttl > 0) expiring.set(key, value, { ttl });
  }

  return {
    get: async (key) => read(key),
    set: async (key, value, lifetime) => write(key, value, lifetime),
    delete: async (key) => write(key, undefined),
    async *listByPrefix(prefix) {
      for (const key of [...lasting.keys(), ...expiring.keys()]) {
        const value = key.startsWith(prefix) ? read(key) : undefined;
        if (value !== undefined) yield { key, value };
      }
    },
    async compareAndSet(key, expected, next, lifetime) {
      if (read(key) !== expected) return false;
      write(key, next, lifetime);
      return true;
    },
  };
}
