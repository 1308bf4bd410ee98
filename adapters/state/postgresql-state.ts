import type { StateStore } from '../../lib/contracts/state-store.js';
import type { Finding } from '../../lib/contracts/store.js';
import { decodeOptions, refine, type Setting } from '../../lib/settings/setting.js';
// eslint-disable-next-line no-restricted-imports -- A connection string must mean the same here as in the SQL store.
import { connectionSetting, type ConnectionSettings, WritablePostgresql } from '../sql/writable-postgresql.js';
import type { PoolOptions } from '../wire/pool.js';
import type { TlsOptions } from '../wire/tls-settings.js';
import { stateInRows } from './postgresql-rows.js';
import { StateTable } from './postgresql-table.js';

/** Where {@link postgresqlState} finds its database. The keys mean the same as for the SQL store. */
export interface PostgresqlStateOptions extends PoolOptions {
  /** `postgresql://USER:PASSWORD@host:port/database`, or the JDBC form. `currentSchema` in it names the table's schema. */
  readonly connection: string;
  /** Wins over one in `connection`, and needs no escaping. */
  readonly password?: string;
  readonly tls?: TlsOptions;
}

export interface PostgresqlStorage {
  readonly state: StateStore;
  /** Tries the database and the role's rights, changing nothing. Throws with the cause if the state cannot work. */
  readonly inspect: () => Promise<{ readonly place: string; readonly findings: readonly Finding[] }>;
}

function storageOf(settings: ConnectionSettings): PostgresqlStorage {
  const table = new StateTable(settings.address.schema);
  const database = new WritablePostgresql(settings, (execute) => table.prepare(execute));
  return {
    state: stateInRows(database, table.name),
    async inspect() {
      const exists = await database.inspect((execute) => table.inspect(execute));
      const place = `PostgreSQL at ${database.place}, in the table ${table.name}`;
      return { place: exists ? place : `${place}, which is created on first use`, findings: database.findings };
    },
  };
}

/** `name` is what errors call the setting. Nothing is connected to until the state is used. */
export const postgresqlSetting = (name: string, directory: string): Setting<PostgresqlStorage | undefined> =>
  refine(connectionSetting(name, directory), (settings) => settings && storageOf(settings));

/**
 * State in a table of its own in PostgreSQL, for several kits to share. It needs the package `pg`. The table is created on
 * first use, and `kit.close()` ends the connections.
 *
 * @example
 * ```ts
 * const state = postgresqlState({ connection: 'postgresql://kit@db.example.org/kit', password });
 * createKit({ domain: 'example.org', homeserver, stores, state });
 * ```
 * @throws ConfigError if the options are wrong, or `pg` is not installed.
 */
export function postgresqlState(options: PostgresqlStateOptions): StateStore {
  const storage = decodeOptions('postgresqlState', postgresqlSetting('postgresqlState', '.'), options);
  return (storage as PostgresqlStorage).state;
}
