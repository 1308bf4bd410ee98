import type { PoolOptions } from '../wire/pool.js';
import type { StoreOptions } from '../wire/store-settings.js';
import type { TlsOptions } from '../wire/tls-settings.js';

/** Whether a column or a parameter is a user name (`localpart`, also spelt `uid`) or a Matrix ID. */
export type SqlIdType = 'localpart' | 'uid' | 'mxid';

/** The options of {@link sqlStore}, and the keys of the `sql` and `synapseSql` sections. A feature needs its query. */
export interface SqlStoreOptions extends StoreOptions, PoolOptions {
  /** In a config file's `stores`, where `type` is the kind of store, this key is `database`. */
  readonly type: 'postgresql' | 'mysql' | 'mariadb' | 'sqlite';
  /** SQLite's file, or `//host[:port]/database?user=…&password=…`, or a URL such as `postgresql://user@host/database`. */
  readonly connection: string;
  /** In place of the one in `connection`, and with no need for escapes. */
  readonly password?: string;
  readonly tls?: TlsOptions;
  /** Each `?` is the user. Columns: `uid`, `password_hash`, and any of those of `list`. */
  readonly auth?: { readonly enabled?: boolean; readonly type?: SqlIdType; readonly query?: string };
  /**
   * Everybody, with each person's rows together. Columns: `uid`, and any of `display_name`, `avatar_url`, `email`, `msisdn`,
   * `medium` with `address`, `role` and `keywords`.
   */
  readonly list?: { readonly type?: SqlIdType; readonly query?: string };
  /** Each `?` is the term. Columns, by position: the ID, the name, and optionally the avatar. */
  readonly directory?: {
    readonly enabled?: boolean;
    readonly query?: Partial<Record<'name' | 'threepid', { readonly type?: SqlIdType; readonly value: string }>>;
  };
  /** The parameters are the medium and the address, or just the address. Column: `uid`. */
  readonly identity?: {
    readonly enabled?: boolean;
    readonly type?: SqlIdType;
    readonly query?: string;
    /** A query of its own for a medium. */
    readonly medium?: Readonly<Record<string, string>>;
  };
  /** Every address, for hashed lookup, if `list` is not to give them. Columns: `mxid`, `medium`, `address`. */
  readonly lookup?: { readonly type?: SqlIdType; readonly query?: string };
  /** Each `?` is the user. Columns, by position: the name and optionally the avatar; the medium and the address; the role. */
  readonly profile?: {
    readonly enabled?: boolean;
    readonly type?: SqlIdType;
    readonly displayName?: { readonly query?: string };
    readonly threepid?: { readonly query?: string };
    readonly role?: { readonly type?: SqlIdType; readonly query?: string };
  };
}
