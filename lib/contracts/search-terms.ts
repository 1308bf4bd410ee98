/**
 * A kind of key. An index need not know what the kinds mean. A `plain…` field holds the forms without accents and
 * punctuation, where they differ from the ones as written. No key is empty, or holds NUL or a lone surrogate.
 */
export type Field =
  | 'id'
  | 'address'
  | 'name'
  | 'plainName'
  | 'word'
  | 'plainWord'
  | 'joined'
  | 'spelling'
  | 'sound'
  | 'run'
  | 'plainRun'
  | 'tag';

/** All that a person is found by, as made by the kit's analyzer. */
export type Keys = Readonly<Record<Field, readonly string[]>>;

/**
 * A test that holds if it holds for any key that it looks at.
 *
 * - `equals` and `prefix` may name any field.
 * - `contains` names `word` or `plainWord`, and has three characters or more.
 * - `near` looks at those two and `spelling`. It holds for a key that is one edit away (a character added, dropped or
 *   changed, or two neighbours swapped), if the key or the text has five characters or more. Its text has no digit and no
 *   surrogate. Whether it holds for an equal key makes no difference to any query.
 */
export type KeyTest =
  | { readonly op: 'equals' | 'prefix' | 'contains'; readonly field: Field; readonly text: string }
  | { readonly op: 'near'; readonly text: string };

/** Tests joined by "and" and "or". `any` of nothing is false; `all` is never empty. */
export type Condition = KeyTest | { readonly op: 'all' | 'any'; readonly of: readonly Condition[] };
