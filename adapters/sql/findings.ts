import type { CallContext } from '../../lib/contracts/call.js';
import type { Finding } from '../../lib/contracts/store.js';
import { reasonOf } from '../../lib/links/finding.js';
import { Database } from './database.js';
import { idIn } from './rows.js';
import type { Query, SqlSettings } from './settings.js';

const SAMPLE = 20;

/** Runs every query, about somebody who does not exist. If they all work, it looks for what may not last. */
export async function sqlFindings(
  { queries, byMedium }: SqlSettings,
  database: Database,
  { signal }: CallContext,
): Promise<Finding[]> {
  const problems = new Set<string>();
  const faults = (): Finding[] => [...problems].map((problem) => ({ problem }));
  for (const query of [...Object.values<Query | undefined>(queries), ...byMedium.values()]) {
    if (!query) continue;
    try {
      const { columns, rows } = await database.some(query, ['0'], SAMPLE, signal);
      const place = query.parameters.length === 0 ? columns.indexOf(query === queries.list ? 'uid' : 'mxid') : -1;
      if (place >= 0 && rows.length > 0 && rows.every((row) => idIn(query, row[place]) === undefined))
        problems.add(`${query.key} gives IDs that are no ${query.type ?? ''}. Set the type beside it.`);
    } catch (error) {
      problems.add(reasonOf(error));
      if (!reasonOf(error).includes(query.key)) return faults();
    }
  }
  return problems.size > 0 ? faults() : database.risks(signal);
}
