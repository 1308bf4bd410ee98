import type { IndexDocument, IndexRecord } from '../../contracts/search-index.js';
import type { Field } from '../../contracts/search-terms.js';
import { FUZZY_FIELDS } from '../../matching/conditions.js';
import { FIELDS } from '../../matching/keys.js';
import { accumulate, IntList } from '../../runtime/arrays.js';
import type { Pacer } from '../../runtime/pacer.js';
import { StringTable } from '../../runtime/string-table.js';
import { FieldBuilder, type FieldIndex } from './field-index.js';
import { RecordPool } from './record-pool.js';
import { sortStrings } from './string-sort.js';

const TIERS = 8;
const PERSONAL_FIELDS: readonly Field[] = ['id', 'address', 'name', 'plainName', 'joined'];

interface Contents {
  readonly fields: Readonly<Record<Field, FieldIndex>>;
  /** These three are by arrival. */
  readonly userIds: StringTable;
  readonly records: RecordPool;
  readonly tiers: Int32Array;
  /** From a person's number to their arrival, and back. */
  readonly arrivals: Int32Array;
  readonly numbers: Int32Array;
}

/**
 * Some people, indexed once and never changed. They are numbered by tier and user ID, so that the best matches within
 * a level are simply the lowest numbers.
 */
export class Segment {
  readonly fields: Contents['fields'];
  readonly size: number;
  /** For each person, the first version of the index in which a later segment speaks for them; 0 until then. */
  readonly retired: Uint32Array;
  /** How many are not retired. */
  current: number;
  readonly #contents: Contents;

  constructor(contents: Contents) {
    this.#contents = contents;
    this.fields = contents.fields;
    this.size = this.current = contents.arrivals.length;
    this.retired = new Uint32Array(this.size);
  }

  isIn(version: number, person: number): boolean {
    const retired = this.retired[person]!;
    return retired === 0 || retired > version;
  }

  /** A person's number, or -1. */
  find(userId: string): number {
    const arrival = this.#contents.userIds.find(userId);
    return arrival < 0 ? -1 : this.#contents.numbers[arrival]!;
  }

  userIdOf(person: number): string {
    return this.#contents.userIds.get(this.#contents.arrivals[person]!);
  }

  /** Sorts people of different segments as their numbers do within one. */
  orderOf(person: number): string {
    return `${this.#contents.tiers[this.#contents.arrivals[person]!]!}${this.userIdOf(person)}`;
  }

  recordOf(person: number, userId = this.userIdOf(person)): IndexRecord {
    return this.#contents.records.get(this.#contents.arrivals[person]!, userId);
  }
}

export class SegmentBuilder {
  readonly #fields = FIELDS.map((field) => ({ field, builder: new FieldBuilder(PERSONAL_FIELDS.includes(field)) }));
  readonly #userIds = new StringTable();
  readonly #records = new RecordPool();
  readonly #tiers = new IntList();

  get size(): number {
    return this.#userIds.size;
  }

  /** Nobody may be added twice. */
  add(userId: string, record: IndexRecord, { keys, tier }: IndexDocument): void {
    this.#userIds.add(userId);
    this.#records.add(record);
    this.#tiers.push(tier);
    for (const { field, builder } of this.#fields) builder.add(keys[field]);
  }

  async build(pacer: Pacer): Promise<Segment> {
    const { size } = this;
    this.#userIds.trim();
    this.#tiers.trim();
    this.#records.trim();
    const tiers = this.#tiers.items;
    const next = new Int32Array(TIERS + 1);
    for (let arrival = 0; arrival < size; arrival++) next[tiers[arrival]! + 1] = next[tiers[arrival]! + 1]! + 1;
    accumulate(next);

    const { order: byUserId } = await sortStrings(this.#userIds, pacer);
    const [arrivals, numbers] = [new Int32Array(size), new Int32Array(size)];
    await pacer.inSlices(size, (from, to) => {
      for (let index = from; index < to; index++) {
        const arrival = byUserId[index]!;
        const person = (numbers[arrival] = next[tiers[arrival]!]!);
        arrivals[person] = arrival;
        next[tiers[arrival]!] = person + 1;
      }
    });

    const fields: Partial<Record<Field, FieldIndex>> = {};
    // Each builder is let go as soon as it has served, which halves the peak of memory.
    for (let each; (each = this.#fields.pop());) {
      fields[each.field] = await each.builder.build(arrivals, FUZZY_FIELDS.includes(each.field), pacer);
    }
    return new Segment({
      fields: fields as Contents['fields'],
      userIds: this.#userIds,
      records: this.#records,
      tiers,
      arrivals,
      numbers,
    });
  }
}
