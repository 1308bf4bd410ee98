import type { IndexDocument, IndexRecord } from '../../contracts/search-index.js';
import { Pacer } from '../../runtime/pacer.js';
import type { Snapshot } from './cursor.js';
import { type Segment, SegmentBuilder } from './segment.js';

export interface Place {
  readonly segment: Segment;
  readonly person: number;
}

export function locate({ version, segments }: Snapshot, userId: string): Place | undefined {
  for (const segment of segments) {
    const person = segment.find(userId);
    if (person >= 0 && segment.isIn(version, person)) return { segment, person };
  }
  return undefined;
}

// A segment is folded into the new one unless it is this many times larger, so sizes grow geometrically: a person is
// indexed again a logarithmic number of times, and a search has few segments to ask.
const GROWTH = 3;

/** The next version of the index, in the making. Searches see none of it until the snapshot is handed over. */
export class Revision {
  readonly pacer: Pacer;
  readonly #base: Snapshot;
  readonly #describe: (record: IndexRecord) => IndexDocument;
  readonly #builder = new SegmentBuilder();
  readonly #replaced = new Map<Segment, Set<number>>();

  constructor(base: Snapshot, describe: (record: IndexRecord) => IndexDocument, signal: AbortSignal) {
    this.#base = base;
    this.#describe = describe;
    this.pacer = new Pacer(signal);
  }

  /** Replaces a person's record with what `change` makes of it, unless that is `undefined`. Once for each person. */
  update(userId: string, change: (record: IndexRecord) => IndexRecord | undefined): boolean {
    const place = locate(this.#base, userId);
    const record = change(place?.segment.recordOf(place.person, userId) ?? []);
    if (!record) return false;
    if (place)
      this.#replaced.set(place.segment, (this.#replaced.get(place.segment) ?? new Set<number>()).add(place.person));
    if (record.length > 0) this.#builder.add(userId, record, this.#describe(record));
    return true;
  }

  /** Visits everybody in a segment who has not been updated. */
  async each(segment: Segment, visit: (userId: string, person: number) => void): Promise<void> {
    for (let person = 0; person < segment.size; person++) {
      if (segment.isIn(this.#base.version, person) && !this.#replaced.get(segment)?.has(person))
        visit(segment.userIdOf(person), person);
      if (person % 32 === 0 && this.pacer.due) await this.pacer.rest();
    }
  }

  async finish(): Promise<Snapshot> {
    if (this.#builder.size === 0 && this.#replaced.size === 0) return this.#base;
    const left = (segment: Segment): number => segment.current - (this.#replaced.get(segment)?.size ?? 0);
    const kept: Segment[] = [];
    for (const segment of this.#base.segments.toSorted((a, b) => left(a) - left(b))) {
      if (left(segment) > GROWTH * this.#builder.size && left(segment) > segment.size / 2) {
        kept.unshift(segment);
        continue;
      }
      await this.each(segment, (userId, person) => {
        const record = segment.recordOf(person, userId);
        this.#builder.add(userId, record, this.#describe(record));
      });
    }
    const segments = this.#builder.size === 0 ? kept : [...kept, await this.#builder.build(this.pacer)];

    // Nothing can fail from here on, so a revision that is given up leaves no mark.
    const version = this.#base.version + 1;
    for (const segment of kept) {
      segment.current = left(segment);
      for (const person of this.#replaced.get(segment) ?? []) segment.retired[person] = version;
    }
    return { version, segments };
  }
}
