/**
 * The search index on OpenSearch or Elasticsearch, which several kits can share.
 *
 * @module matrix-identity-kit/opensearch
 */
import type { SearchIndex } from '../../lib/contracts/search-index.js';
import { section } from '../../lib/settings/section.js';
import { decodeOptions, refine } from '../../lib/settings/setting.js';
import { EngineIndex } from './engine-index.js';
import { checkEngine, engineFields, type OpenSearchOptions } from './settings.js';

export type { OpenSearchOptions };

/**
 * An index on either engine. It is created at the first write.
 *
 * @example
 * ```ts
 * createKit({ domain: 'example.org', stores, index: { engine: openSearchIndex({ url: 'http://localhost:9200' }) } });
 * ```
 * @throws ConfigError with everything that is wrong with the options.
 */
export function openSearchIndex(options: OpenSearchOptions): SearchIndex {
  const index = refine(section(engineFields(process.cwd())), (settings, reject) => {
    checkEngine(settings, reject);
    return new EngineIndex(settings);
  });
  return decodeOptions('openSearchIndex', index, options);
}
