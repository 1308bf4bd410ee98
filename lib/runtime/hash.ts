/** A quick 32-bit hash, for tables in memory. */
export function hashOf(text: string, seed: number): number {
  let hash = seed;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** People choose their own names, so a table's hash must not be one whose collisions can be worked out. */
export const randomSeed = (): number => (Math.random() * 2 ** 32) | 0;
