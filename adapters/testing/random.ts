export interface Random {
  /** A whole number from 0 up to, and not including, `count`. */
  readonly below: (count: number) => number;
  readonly pick: <T>(items: readonly T[]) => T;
}

/** The same numbers for the same seed, by mulberry32. */
export function seeded(seed: number): Random {
  let state = seed;
  function below(count: number): number {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return Math.floor((((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32) * count);
  }
  return { below, pick: <T>(items: readonly T[]) => items[below(items.length)] as T };
}
