/** A filter in the BER of RFC 4511. ldapts's own classes can send bytes in an equality only. */
import type { BerWriter } from 'ldapts';
import type { Filter, Value } from './filters.js';

const TAGS = {
  and: 0xa0,
  or: 0xa1,
  not: 0xa2,
  '=': 0xa3,
  substrings: 0xa4,
  '>=': 0xa5,
  '<=': 0xa6,
  present: 0x87,
  '~=': 0xa8,
  extensible: 0xa9,
} as const;
const OCTET_STRING = 0x04;
const [INITIAL, ANY, FINAL] = [0x80, 0x81, 0x82];
const [RULE, TYPE, VALUE, IN_DN] = [0x81, 0x82, 0x83, 0x84];

export function writeFilter(writer: BerWriter, filter: Filter): void {
  const write = (value: Value, tag = OCTET_STRING): void => writer.writeBuffer(Buffer.from(value), tag);
  if (filter.op === 'present') {
    write(filter.attribute, TAGS.present);
    return;
  }

  writer.startSequence(TAGS[filter.op]);
  if ('filters' in filter) for (const inner of filter.filters) writeFilter(writer, inner);
  else if (filter.op === 'substrings') {
    write(filter.attribute);
    writer.startSequence();
    for (const [at, piece] of filter.pieces.entries())
      if (piece.length > 0) write(piece, at === 0 ? INITIAL : at === filter.pieces.length - 1 ? FINAL : ANY);
    writer.endSequence();
  } else if (filter.op === 'extensible') {
    if (filter.rule !== '') write(filter.rule, RULE);
    if (filter.attribute !== '') write(filter.attribute, TYPE);
    write(filter.value, VALUE);
    if (filter.inDn) writer.writeBoolean(true, IN_DN);
  } else {
    write(filter.attribute);
    write(filter.value);
  }
  writer.endSequence();
}
