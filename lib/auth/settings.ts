import { list, section } from '../settings/section.js';
import { textual, word } from '../settings/values.js';
import { wholeMatch } from './java-regex.js';

/** Who may log in, and under which names. */
export interface AuthOptions {
  /** Globs of user IDs that no store may log in as. */
  readonly deny?: readonly string[];
  /** A typed name that matches a `regex` in full is taken as an address in that `medium`. */
  readonly rewrite?: {
    readonly user?: { readonly rules?: readonly { readonly regex: string; readonly medium: string }[] };
  };
}

const regex = textual(
  'a regular expression, without possessive quantifiers or class intersections',
  (source) => wholeMatch(source) && source,
);

export const authSettings = section({
  deny: list(word),
  rewrite: section({ user: section({ rules: list(section({ regex, medium: word })) }) }),
});
