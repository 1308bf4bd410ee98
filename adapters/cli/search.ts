import type { Logger } from '../../lib/contracts/logger.js';
import { orOutage } from '../../lib/links/link.js';
import type { KitOptions } from '../../lib/options.js';
import { printable } from '../../lib/runtime/message.js';
import { withKit } from './with-kit.js';

export interface SearchFlags {
  readonly limit?: number;
  readonly as?: string;
  readonly json?: boolean;
}

export const REASONS: Readonly<Record<string, string>> = {
  id: 'whole user ID',
  address: 'whole address',
  name: 'whole name',
  words: 'whole words',
  beginning: 'beginning',
  spelling: 'another spelling',
  script: 'another script',
  nickname: 'a nickname',
  joined: 'words joined or split',
  inside: 'inside a word',
  typo: 'one typo',
  layout: 'guess: keyboard layout',
  'fewer words': 'guess: fewer words',
  sound: 'guess: sounds alike',
  typos: 'guess: typos',
  unknown: "the source's own rule",
};

function printTable(rows: readonly (readonly string[])[]): void {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  for (const row of rows)
    console.log(
      row
        .map((cell, column) => cell.padEnd(widthOf(column)))
        .join('  ')
        .trimEnd(),
    );
}

/** Searches as a client would, and shows where each row came from and why it matched. */
export async function search(options: KitOptions, logger: Logger, term: string, flags: SearchFlags): Promise<void> {
  await withKit(options, logger, async ({ kit }) => {
    // An engine of its own is left as it is. A store whose listing fails has been logged, and is asked live.
    if (typeof options.index?.engine !== 'object') await orOutage(kit.index.refresh());
    const accessToken = process.env.MATRIX_ACCESS_TOKEN;
    const { results, limited } = await kit.directory.search(
      { term, limit: flags.limit, explain: true },
      { requester: flags.as, accessToken: accessToken || undefined },
    );

    if (flags.json) console.log(JSON.stringify({ results, limited }));
    else if (results.length === 0) console.error('Nobody matches.');
    else {
      // The name comes last, since wide and right-to-left scripts would upset the columns after it.
      const rows = results.map(({ userId, match = 'unknown', sources = [], displayName = '' }) => [
        userId,
        REASONS[match] ?? match,
        sources.map(({ name, live }) => `${name} (${live ? 'live' : 'index'})`).join(', '),
        printable(displayName),
      ]);
      printTable([['USER', 'MATCH', 'SOURCE', 'NAME'], ...rows]);
    }
    if (limited && !flags.json) console.error('There may be more.');
  });
}
