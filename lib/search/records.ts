/** The rules by which entries change a record. Every index applies these, so they cannot disagree. */
import type { Person } from '../contracts/people.js';
import type { IndexEntry, IndexRecord, Listing } from '../contracts/search-index.js';

// Longer than any listing that could still bring the person back.
const FORGET_AFTER_MICROSECONDS = 24 * 3600 * 1e6;

function sameList<T>(
  a: readonly T[] | undefined,
  b: readonly T[] | undefined,
  same: (a: T, b: T) => boolean = Object.is,
): boolean {
  return a && b ? a.length === b.length && a.every((item, at) => same(item, b[at] as T)) : a === b;
}

const saysTheSame = (a: IndexEntry, b: IndexEntry): boolean =>
  a.status === b.status &&
  a.displayName === b.displayName &&
  a.avatarUrl === b.avatarUrl &&
  sameList(a.threepids, b.threepids, (x, y) => x.medium === y.medium && x.address === y.address) &&
  sameList(a.roles, b.roles) &&
  sameList(a.keywords, b.keywords);

const own = (record: IndexRecord, source: string): IndexEntry | undefined =>
  record.find((entry) => entry.source === source);

/** The record with this entry in it, or `undefined` if its source has said something later. */
export function withEntry(record: IndexRecord, entry: IndexEntry): IndexRecord | undefined {
  const old = own(record, entry.source);
  return old && old.asOf > entry.asOf ? undefined : [...record.filter((other) => other !== old), entry];
}

/** Likewise, but also `undefined` if the entry says nothing new. */
export function withListed(record: IndexRecord, entry: IndexEntry): IndexRecord | undefined {
  const old = own(record, entry.source);
  return old && saysTheSame(old, entry) ? undefined : withEntry(record, entry);
}

/** The record of somebody whom a finished listing lacks, or `undefined` if it stays as it is. Empty means delete. */
export function withUnlisted(
  record: IndexRecord,
  { source, asOf }: Pick<Listing, 'source' | 'asOf'>,
): IndexRecord | undefined {
  const old = own(record, source);
  if (!old) return undefined;
  if (old.status !== 'removed') return withEntry(record, { userId: old.userId, source, asOf, status: 'removed' });
  return old.asOf < asOf - FORGET_AFTER_MICROSECONDS ? record.filter((other) => other !== old) : undefined;
}

export const isListedIn = (record: IndexRecord, source: string): boolean => {
  const entry = own(record, source);
  return entry !== undefined && entry.status !== 'removed';
};

export const isInactive = (record: IndexRecord): boolean => record.some(({ status }) => status === 'inactive');

/**
 * What the sources say now. A closed account is dropped when it is read, not here: were its keys left out, it would
 * stay lost after the homeserver has stopped being a source.
 */
export function rowsIn(record: IndexRecord): Person[] {
  const rows: Person[] = [];
  for (const { status, userId, source, displayName, avatarUrl, threepids, roles, keywords } of record)
    if (!status) rows.push({ userId, source, displayName, avatarUrl, threepids, roles, keywords });
  return rows;
}
