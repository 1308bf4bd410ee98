import type { Evidence } from './evidence.js';

/** What passes over all the records have found. Each holds until a record or a listing changes. */
export class Scans {
  readonly #kept = new Map<string, { readonly inputs: readonly unknown[]; readonly found: unknown }>();
  #changes = 0;

  noteChangedRecord(): void {
    this.#changes++;
  }

  /** `scan` must read nothing but the records and the listings. An unchanged listing has the very same map of people. */
  async of<T>(name: string, { finished, snapshots }: Evidence, scan: () => Promise<T>): Promise<T> {
    const listings = finished.flatMap(({ mark, people, ambiguous }) => [mark, people, [...ambiguous].join()]);
    const inputs = [this.#changes, snapshots.size, ...listings];
    const kept = this.#kept.get(name);
    if (kept?.inputs.length === inputs.length && kept.inputs.every((input, at) => input === inputs[at]))
      return kept.found as T;
    const found = await scan();
    this.#kept.set(name, { inputs, found });
    return found;
  }
}
