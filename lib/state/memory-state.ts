import type { StateStore } from '../contracts/state-store.js';
import { boundedMap } from '../runtime/bounded-map.js';

const MAX_IN_MEMORY = 200_000;

/** The default, which forgets everything when the process ends. */
export function memoryState(): StateStore {
  const lasting = new Map<string, string>();
  const expiring = boundedMap<string>(MAX_IN_MEMORY);
  return {
    get: async (key) => lasting.get(key) ?? expiring.get(key),
    async set(key, value, ttl) {
      if (ttl === undefined) lasting.set(key, value);
      else expiring.set(key, value, { ttl });
    },
    async delete(key) {
      lasting.delete(key);
      expiring.delete(key);
    },
  };
}
