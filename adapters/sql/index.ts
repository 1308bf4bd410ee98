/**
 * Stores for PostgreSQL (package `pg`), MySQL and MariaDB (`mysql2`), and SQLite (`better-sqlite3`).
 *
 * @module matrix-identity-kit/sql
 */
import type { Store } from '../../lib/contracts/store.js';
import type { SqlStoreOptions } from './options.js';
import { storeSetting } from './store.js';
import { storeSetting as synapseSetting } from './synapse.js';
import { storeWithWarnings } from './warnings.js';

export type { SqlIdType, SqlStoreOptions } from './options.js';

/**
 * Login, search, lookup and profiles from your own queries. It never writes.
 *
 * @example
 * ```ts
 * sqlStore({
 *   type: 'postgresql',
 *   connection: '//db.example.org/hr?user=matrix',
 *   list: { query: 'SELECT login AS uid, name AS display_name, email FROM staff' },
 * });
 * ```
 * @throws ConfigError with everything that is wrong with the options, or if the driver is not installed.
 */
export function sqlStore(options: SqlStoreOptions): Store {
  return storeWithWarnings('sqlStore', storeSetting, options);
}

/**
 * The same store, with queries for the active local accounts in Synapse's own database.
 *
 * @throws ConfigError as {@link sqlStore} does.
 */
export function synapseSqlStore(options: SqlStoreOptions): Store {
  return storeWithWarnings('synapseSqlStore', synapseSetting, options);
}
