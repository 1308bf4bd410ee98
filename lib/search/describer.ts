import type { Person } from '../contracts/people.js';
import type { IndexDocument, IndexRecord } from '../contracts/search-index.js';
import type { Analyzer } from '../matching/analyzer.js';
import { noKeys } from '../matching/keys.js';
import { appearanceOf } from '../stores/person.js';
import { rowsIn } from './records.js';

/** What an index is opened with. */
export function describer(
  analyzer: Analyzer,
  byPrecedence: (a: Person, b: Person) => number,
): (record: IndexRecord) => IndexDocument {
  return (record) => {
    const rows = rowsIn(record);
    if (rows.length > 1) rows.sort(byPrecedence);
    if (!rows[0]) return { keys: noKeys(), tier: 0 };
    const { keys, tier } = analyzer.analyse(rows[0].userId, rows);
    const { displayName, avatarUrl } = appearanceOf(rows);
    return { keys, tier, displayName, avatarUrl };
  };
}
