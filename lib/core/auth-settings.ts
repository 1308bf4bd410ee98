import { javaRegex } from '../settings/java-regex.js';
import { list, section } from '../settings/section.js';
import { word } from '../settings/values.js';

/** Who may log in, and under which names. */
export interface AuthOptions {
  /** Globs of user IDs that no store may log in as. */
  readonly deny?: readonly string[];
  /** A typed name that matches a `regex` in full is taken as an address in that `medium`. */
  readonly rewrite?: {
    readonly user?: { readonly rules?: readonly { readonly regex: string; readonly medium: string }[] };
  };
}

export const authSettings = section({
  deny: list(word),
  rewrite: section({ user: section({ rules: list(section({ regex: javaRegex, medium: word })) }) }),
});
