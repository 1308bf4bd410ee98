import type { Duration } from '../../lib/settings/values.js';
import type { StoreOptions } from '../wire/store-settings.js';

/** The values that can be handed to a program. Each has a token, by default its name in braces: `{localpart}`. */
export type TokenName =
  'localpart' | 'domain' | 'mxid' | 'password' | 'medium' | 'address' | 'type' | 'query' | 'requester';

/** `multilines` is the old name of `plain`. */
export type ExecFormat = 'json' | 'plain' | 'multilines';

/** Can be set for the store, a feature or an executable. The innermost wins. */
export interface ExecDefaults {
  /** Other spellings for tokens, in place of the default ones. */
  readonly token?: Readonly<Partial<Record<TokenName, string>>>;
  /** Environment variables, whose values may hold tokens. */
  readonly env?: Readonly<Record<string, string>>;
  /** With `false`, only `PATH` is passed on from the server's own environment. */
  readonly inheritEnv?: boolean;
  /** For one call, its wait in the queue included; 10 s by default. A listing may be silent for this long. */
  readonly timeout?: Duration;
  /** Bytes of output in one call, or in one line of a listing; 16 MiB by default. */
  readonly maxOutputBytes?: number;
}

/** One program, and how it is called. */
export interface ExecutableOptions extends ExecDefaults {
  /** A path, or a name on `PATH`. It is never read by a shell. Without it the executable is skipped. */
  readonly command?: string;
  readonly args?: readonly string[];
  /** What goes to standard input; nothing by default. */
  readonly input?: ExecFormat | { readonly type?: ExecFormat; readonly template?: string };
  /** How standard output is read. By default a login reads none, and the others read JSON. */
  readonly output?: ExecFormat | { readonly type?: ExecFormat; readonly template?: string };
  /** The statuses for "yes" and "no", `[0]` and `[1]` by default. Any other is an outage. */
  readonly exit?: { readonly success?: readonly number[]; readonly failure?: readonly number[] };
  /** Lets a user's value begin an argument with `-`. */
  readonly allowLeadingDash?: boolean;
  /** Keeps the program running, with one JSON line for each request and reply. */
  readonly persistent?: boolean;
  /** Gives this executable a limit on processes of its own. */
  readonly concurrency?: number;
}

/** A feature's switch, which by default follows the store's. */
export interface ExecFeature extends ExecDefaults {
  readonly enabled?: boolean;
}

/** The options of {@link execStore}, and the keys of the `exec` section. */
export interface ExecStoreOptions extends StoreOptions, ExecDefaults {
  readonly auth?: ExecFeature & ExecutableOptions;
  readonly directory?: ExecFeature & {
    readonly search?: { readonly byName?: ExecutableOptions; readonly byThreepid?: ExecutableOptions };
  };
  readonly identity?: ExecFeature & {
    readonly lookup?: { readonly single?: ExecutableOptions; readonly bulk?: ExecutableOptions };
    /** Called with no addresses, the bulk executable prints every mapping. */
    readonly hashEnabled?: boolean;
    /** Another spelling of `hashEnabled`. */
    readonly hashLookup?: boolean;
  };
  readonly profile?: ExecFeature & {
    readonly displayName?: ExecutableOptions;
    readonly threePid?: ExecutableOptions;
    readonly role?: ExecutableOptions;
  };
  /** Prints everybody, one JSON object a line. */
  readonly list?: ExecutableOptions;

  /** Processes at once: 16 by default, and 2 for each persistent executable. */
  readonly concurrency?: number;
  /** Calls that may wait for a process; 1,000 by default. */
  readonly maxQueue?: number;
  /** Helper processes that start the programs, so that the server does not stall; 2 by default, and 0 for none. */
  readonly launchers?: number;
}
