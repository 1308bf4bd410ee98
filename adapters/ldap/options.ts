import type { PoolOptions } from '../wire/pool.js';
import type { StoreOptions } from '../wire/store-settings.js';
import type { TlsOptions } from '../wire/tls-settings.js';

/** The options of {@link ldapStore}, and the keys of the `ldap` section. */
export interface LdapStoreOptions extends StoreOptions, PoolOptions {
  readonly connection: TlsOptions & {
    /** A name, `name:port`, or an `ldap://` or `ldaps://` URL. Of several, the first that answers is used. */
    readonly host: string | readonly string[];
    /** 389 by default, or 636 with `tls`. */
    readonly port?: number;
    /** LDAPS. */
    readonly tls?: boolean;
    /** Upgrades a plain connection before anything else is sent, or fails. */
    readonly startTls?: boolean;
    /** Without it, searches are anonymous. */
    readonly bindDn?: string;
    readonly bindPassword?: string;
    readonly baseDn?: string;
    readonly baseDNs?: readonly string[];
  };
  /** Who counts, for each feature that has no filter of its own. */
  readonly filter?: string;
  /** With `false`, addresses are not listed for hashed lookup. */
  readonly lookup?: boolean;
  /** `login@domain` becomes the user name `login/domain`, or `login` for `defaultDomain`. Every Windows name logs in. */
  readonly activeDirectory?: boolean;
  readonly defaultDomain?: string;
  readonly attribute?: {
    /** The attribute (`userPrincipalName` by default), and whether it holds a user name or a Matrix ID. */
    readonly uid?: { readonly type?: 'uid' | 'mxid'; readonly value?: string };
    /** `displayName` by default. */
    readonly name?: string;
    /** The attributes for each medium. `email` and `msisdn` have defaults. */
    readonly threepid?: Readonly<Record<string, readonly string[]>>;
    /** The attribute (`memberOf` by default, `''` for none), and whether a role is a group's name or its whole DN. */
    readonly role?: {
      readonly type?: 'name' | 'dn';
      readonly value?: string;
      /** Adds the groups that a person's groups are in. */
      readonly nested?: boolean;
    };
  };
  readonly auth?: { readonly enabled?: boolean; readonly filter?: string };
  readonly directory?: {
    readonly enabled?: boolean;
    readonly filter?: string;
    /** More attributes to be found by. */
    readonly attribute?: { readonly other?: readonly string[] };
  };
  readonly identity?: {
    readonly enabled?: boolean;
    readonly filter?: string;
    /** What stands for the address in `medium`; `%3pid` by default. */
    readonly token?: string;
    /** For a medium, the filter that finds an address's owner. */
    readonly medium?: Readonly<Record<string, string>>;
  };
  readonly profile?: { readonly enabled?: boolean; readonly filter?: string };
  /** Entries in a page of a listing; 500 by default. */
  readonly pageSize?: number;
}
