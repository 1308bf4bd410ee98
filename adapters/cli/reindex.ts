import { ConfigError } from '../../lib/contracts/errors.js';
import type { Logger } from '../../lib/contracts/logger.js';
import type { KitOptions } from '../../lib/options.js';
import { progressBar } from './progress.js';
import { withKit } from './with-kit.js';

export interface ReindexFlags {
  readonly full?: boolean;
  readonly json?: boolean;
}

/** Brings an engine's index in step with every source. */
export async function reindex(options: KitOptions, logger: Logger, flags: ReindexFlags): Promise<void> {
  await withKit(options, logger, async ({ core }) => {
    const bar = progressBar();
    if (typeof options.index?.engine !== 'object') {
      throw new ConfigError(
        'There is no engine to fill: the embedded index fills itself at each start. Set index.engine and index.url.',
      );
    }
    if (core.indexWriter.sources.size === 0)
      throw new ConfigError('There is nothing to index. Set homeserver.indexUsers, or give a store a listing.');

    const { rebuilt, reports } = await core.indexWriter.reindex(flags.full ?? false, bar.show).finally(bar.clear);
    if (flags.json) console.log(JSON.stringify({ rebuilt, sources: reports }));
    for (const { store, listed, changed, removed, skipped } of flags.json ? [] : reports) {
      console.log(`${store}: ${listed} listed, ${changed} written, ${removed} removed, ${skipped} skipped`);
    }
    if (rebuilt && !flags.json) console.log('Searches now use the new index.');
  });
}
