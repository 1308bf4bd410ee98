import type { Threepid } from '../../contracts/people.js';
import type { IndexEntry, IndexRecord } from '../../contracts/search-index.js';
import { IntList } from '../../runtime/arrays.js';

const MAX_CHUNK_BYTES = 1 << 20;

type Packed = [
  source: string,
  asOf: number,
  status: IndexEntry['status'] | null,
  displayName: string | null,
  avatarUrl: string | null,
  threepids: [medium: string, address: string][] | null,
  roles: string[] | null,
  keywords: string[] | null,
];

const pack = ({ source, asOf, status, displayName, avatarUrl, threepids, roles, keywords }: IndexEntry): unknown[] => [
  source,
  asOf,
  status,
  displayName,
  avatarUrl,
  threepids?.map(({ medium, address }) => [medium, address]),
  roles,
  keywords,
];

function unpack(
  userId: string,
  [source, asOf, status, displayName, avatarUrl, threepids, roles, keywords]: Packed,
): IndexEntry {
  return {
    userId,
    source,
    asOf,
    status: status ?? undefined,
    displayName: displayName ?? undefined,
    avatarUrl: avatarUrl ?? undefined,
    threepids: threepids?.map(([medium, address]): Threepid => ({ medium, address })),
    roles: roles ?? undefined,
    keywords: keywords ?? undefined,
  };
}

/** Records as bytes, numbered from 0 up. Only the few that a search returns become objects again. */
export class RecordPool {
  readonly #chunks: Buffer[] = [];
  /** For each record: chunk, start, end. */
  readonly #places = new IntList();
  #used = 0;

  add(record: IndexRecord): void {
    const json = JSON.stringify(record.map(pack));
    const most = 3 * json.length;
    let chunk = this.#chunks.at(-1);
    if (!chunk || this.#used + most > chunk.length) {
      chunk = Buffer.allocUnsafeSlow(Math.max(most, Math.min(MAX_CHUNK_BYTES, 2 * (chunk?.length ?? 0))));
      this.#chunks.push(chunk);
      this.#used = 0;
    }
    this.#places.push(this.#chunks.length - 1);
    this.#places.push(this.#used);
    this.#used += chunk.write(json, this.#used);
    this.#places.push(this.#used);
  }

  get(number: number, userId: string): IndexRecord {
    const { items } = this.#places;
    const json = this.#chunks[items[3 * number]!]?.toString('utf8', items[3 * number + 1], items[3 * number + 2]);
    return (JSON.parse(json ?? '[]') as Packed[]).map((packed) => unpack(userId, packed));
  }
}
