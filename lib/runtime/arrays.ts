// The index lives in typed arrays: a million people as objects would keep the garbage collector busy for longer than
// a search may take.

/** A growing list of 32-bit integers. */
export class IntList {
  items = new Int32Array(8);
  length = 0;

  push(value: number): void {
    if (this.length === this.items.length) {
      const grown = new Int32Array(this.length * 2);
      grown.set(this.items);
      this.items = grown;
    }
    this.items[this.length++] = value;
  }

  /** Gives up the room to grow. */
  trim(): void {
    this.items = this.items.slice(0, Math.max(1, this.length));
  }
}

/** The first position from `low` up to `high` that passes a test which all later ones pass too. */
export function firstWhere(low: number, high: number, passes: (position: number) => boolean): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Turns counts, stored one place late, into the start of each group. */
export function accumulate(counts: Int32Array): void {
  for (let index = 1; index < counts.length; index++) counts[index] = counts[index]! + counts[index - 1]!;
}
