import type { IndexRecord } from '../../contracts/search-index.js';
import { IntList } from '../../runtime/arrays.js';
import { RecordCodec } from './record-codec.js';

const MAX_CHUNK_BYTES = 1 << 20;

/** Records as bytes, numbered from 0 up. Only the few that a search returns become objects again. */
export class RecordPool {
  readonly #codec = new RecordCodec();
  readonly #chunks: Buffer[] = [];
  /** For each record: chunk, start, end. */
  readonly #places = new IntList();
  #used = 0;

  add(record: IndexRecord): void {
    const most = RecordCodec.roomFor(record);
    let chunk = this.#chunks[this.#chunks.length - 1];
    if (!chunk || this.#used + most > chunk.length) {
      chunk = Buffer.allocUnsafeSlow(Math.max(most, Math.min(MAX_CHUNK_BYTES, 2 * (chunk?.length ?? 0))));
      this.#chunks.push(chunk);
      this.#used = 0;
    }
    this.#places.push(this.#chunks.length - 1);
    this.#places.push(this.#used);
    this.#used = this.#codec.write(record, chunk, this.#used);
    this.#places.push(this.#used);
  }

  get(number: number, userId: string): IndexRecord {
    const { items } = this.#places;
    const chunk = this.#chunks[items[3 * number]!];
    return chunk ? this.#codec.read(userId, chunk, items[3 * number + 1]!, items[3 * number + 2]!) : [];
  }

  /** Gives up the room to grow. */
  trim(): void {
    this.#places.trim();
  }
}
