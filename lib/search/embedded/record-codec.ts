import type { Threepid } from '../../contracts/people.js';
import type { IndexEntry, IndexRecord } from '../../contracts/search-index.js';

type Label = string | number | undefined;

/**
 * Records as bytes, for memory only. A number takes seven bits a byte. A text is its length and then Latin-1 or UTF-16. What
 * many records share, such as a source's name and the time of its listing, is a number in a list of labels.
 */
export class RecordCodec {
  readonly #labels: Label[] = [];
  readonly #labelNumbers = new Map<Label, number>();
  #bytes: Buffer = Buffer.alloc(0);
  #at = 0;
  /** The record that is being read, as Latin-1, and where it starts. One call for all its texts is quicker than one for each. */
  #narrow = '';
  #start = 0;

  /** No record takes more bytes than this. */
  static roomFor(record: IndexRecord): number {
    let room = 8;
    for (const { displayName = '', avatarUrl = '', threepids = [], roles = [], keywords = [] } of record) {
      room += 48 + 2 * (displayName.length + avatarUrl.length);
      for (const { address } of threepids) room += 10 + 2 * address.length;
      for (const word of roles) room += 5 + 2 * word.length;
      for (const word of keywords) room += 5 + 2 * word.length;
    }
    return room;
  }

  /** Gives the end. */
  write(record: IndexRecord, bytes: Buffer, start: number): number {
    this.#bytes = bytes;
    this.#at = start;
    this.#putNumber(record.length);
    for (const { source, asOf, status, displayName, avatarUrl, threepids, roles, keywords } of record) {
      this.#putLabel(source);
      this.#putLabel(asOf);
      this.#putLabel(status);
      this.#putText(displayName);
      this.#putText(avatarUrl);
      this.#putNumber(threepids ? threepids.length + 1 : 0);
      for (const { medium, address } of threepids ?? []) {
        this.#putLabel(medium);
        this.#putText(address);
      }
      this.#putTexts(roles);
      this.#putTexts(keywords);
    }
    return this.#at;
  }

  read(userId: string, bytes: Buffer, start: number, end: number): IndexRecord {
    this.#bytes = bytes;
    this.#at = this.#start = start;
    this.#narrow = bytes.toString('latin1', start, end);
    const record: IndexEntry[] = [];
    for (let left = this.#number(); left > 0; left--) {
      record.push({
        userId,
        source: this.#label() as string,
        asOf: this.#label() as number,
        status: this.#label() as IndexEntry['status'],
        displayName: this.#text(),
        avatarUrl: this.#text(),
        threepids: this.#threepids(),
        roles: this.#texts(),
        keywords: this.#texts(),
      });
    }
    return record;
  }

  #putNumber(number: number): void {
    for (; number > 0x7f; number >>>= 7) this.#bytes[this.#at++] = number | 0x80;
    this.#bytes[this.#at++] = number;
  }

  #number(): number {
    for (let number = 0, shift = 0; ; shift += 7) {
      const byte = this.#bytes[this.#at++]!;
      number |= (byte & 0x7f) << shift;
      if (byte < 0x80) return number;
    }
  }

  #putLabel(label: Label): void {
    let number = this.#labelNumbers.get(label);
    if (number === undefined) this.#labelNumbers.set(label, (number = this.#labels.push(label) - 1));
    this.#putNumber(number);
  }

  #label(): Label {
    return this.#labels[this.#number()];
  }

  /** Its head is 0 for none. Otherwise it is odd for Latin-1, and even for UTF-16. */
  #putText(text: string | undefined): void {
    const [bytes, start] = [this.#bytes, this.#at];
    this.#putNumber(text === undefined ? 0 : 2 * text.length + 1);
    if (text === undefined) return;
    let [at, seen] = [this.#at, 0];
    for (let index = 0; index < text.length && seen <= 0xff; index++) seen |= bytes[at++] = text.charCodeAt(index);
    this.#at = at;
    if (seen <= 0xff) return;
    this.#at = start;
    this.#putNumber(2 * text.length);
    this.#at += bytes.write(text, this.#at, 'utf16le');
  }

  #text(): string | undefined {
    const head = this.#number();
    if (head === 0) return undefined;
    const from = this.#at;
    this.#at += head & 1 ? head >> 1 : head;
    return head & 1
      ? this.#narrow.slice(from - this.#start, this.#at - this.#start)
      : this.#bytes.toString('utf16le', from, this.#at);
  }

  #putTexts(texts: readonly string[] | undefined): void {
    this.#putNumber(texts ? texts.length + 1 : 0);
    for (const text of texts ?? []) this.#putText(text);
  }

  #texts(): string[] | undefined {
    const count = this.#number() - 1;
    if (count < 0) return undefined;
    const texts: string[] = [];
    while (texts.length < count) texts.push(this.#text() ?? '');
    return texts;
  }

  #threepids(): Threepid[] | undefined {
    const count = this.#number() - 1;
    if (count < 0) return undefined;
    const threepids: Threepid[] = [];
    while (threepids.length < count) threepids.push({ medium: this.#label() as string, address: this.#text() ?? '' });
    return threepids;
  }
}
