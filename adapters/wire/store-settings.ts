import { type Problem, type Setting, withDefault } from '../../lib/settings/setting.js';
import { flag, word } from '../../lib/settings/values.js';

/** What every built-in store takes. */
export interface StoreOptions {
  /** For logs and errors. By default, the kind of store. */
  readonly name?: string;
  /** True by default, except in a top-level section of a config file. */
  readonly enabled?: boolean;
  /** With `false` it is always searched live, as a backend that filters by requester has to be. */
  readonly index?: boolean;
}

/** Where a store's settings stand, which decides how they are read. */
export interface Origin {
  /** Relative paths start here. */
  readonly directory: string;
  /** What a missing `enabled` means. */
  readonly enabled: boolean;
  /** Takes what is amiss, but no reason to refuse the settings. */
  readonly warn?: (problem: Problem) => void;
}

export const inCode = (): Origin => ({ directory: process.cwd(), enabled: true });

export function storeFields(
  kind: string,
  origin: Origin,
): { name: Setting<string>; enabled: Setting<boolean>; index: Setting<boolean> } {
  return { name: withDefault(word, kind), enabled: withDefault(flag, origin.enabled), index: withDefault(flag, true) };
}

export const DEFAULT_REPLY_BYTES = 16 * 1024 * 1024;
