import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { ConfigError } from '../contracts/errors.js';

/** A codec for options, whether they come from code or, as text, from a config file. */
export interface Setting<A> extends t.Decoder<unknown, A> {
  /** The keys of a section, for suggestions. */
  readonly fields?: Fields;
}

export type Fields = Readonly<Record<string, Setting<unknown>>>;
export type ValueOf<S> = S extends Setting<infer A> ? A : never;

/** Something wrong with a setting. The message names the key and never quotes the value, which may be a secret. */
export interface Problem {
  readonly path: readonly string[];
  readonly message: string;
}

export const pathOf = (context: t.Context): string[] => context.map(({ key }) => key).filter((key) => key !== '');

export const isAbsent = (input: unknown): input is null | undefined => input === undefined || input === null;

export function setting<A>(validate: t.Validate<unknown, A>, fields?: Fields): Setting<A> {
  return {
    name: 'setting',
    fields,
    validate,
    decode(input) {
      return validate(input, t.appendContext([], '', this));
    },
  };
}

/** Fails with a sentence about the key: `predicate` goes on from its name, as in "must be a number". */
export function complain(context: t.Context, predicate: string): t.Validation<never> {
  const path = pathOf(context);
  return t.failure(undefined, context, `${path.length > 0 ? `"${path.join('.')}"` : 'the settings'} ${predicate}`);
}

/** A single value. `parse` returns `undefined` for anything that is not `expected`. */
export function scalar<A>(expected: string, parse: (input: unknown) => A | undefined): Setting<A> {
  return setting((input, context) => {
    if (isAbsent(input)) return complain(context, `is missing. Set it to ${expected}.`);
    const value = parse(input);
    return value === undefined ? complain(context, `must be ${expected}.`) : t.success(value);
  });
}

export function withDefault<A>(inner: Setting<A>, fallback: A): Setting<A> {
  return setting(
    (input, context) => (isAbsent(input) ? t.success(fallback) : inner.validate(input, context)),
    inner.fields,
  );
}

export function optional<A>(inner: Setting<A>): Setting<A | undefined> {
  return withDefault<A | undefined>(inner, undefined);
}

/** Reports a problem with the key at a dotted path below the current one, or with that one if the path is empty. */
export type Reject = (path: string, predicate: string) => void;

/** Builds something from a decoded value, with the checks that need several keys at once. */
export function refine<A, B>(inner: Setting<A>, build: (value: A, reject: Reject) => B): Setting<B> {
  return setting((input, context) => {
    const decoded = inner.validate(input, context);
    if (E.isLeft(decoded)) return decoded;
    const errors: t.Errors = [];
    const built = build(decoded.right, (path, predicate) => {
      const complaint = complain(t.appendContext(context, path, t.unknown), predicate);
      if (E.isLeft(complaint)) errors.push(...complaint.left);
    });
    return errors.length > 0 ? t.failures(errors) : t.success(built);
  }, inner.fields);
}

export function problemsOf(errors: t.Errors): Problem[] {
  const problems = errors.map(({ context, message = 'is wrong' }) => ({ path: pathOf(context), message }));
  return [...new Map(problems.map((problem) => [problem.message, problem])).values()];
}

/** Decodes the options of the function `owner`, or throws every problem at once. */
export function decodeOptions<A>(owner: string, codec: Setting<A>, options: unknown): A {
  const decoded = codec.decode(options);
  if (E.isRight(decoded)) return decoded.right;
  throw new ConfigError(problemsOf(decoded.left).map(({ message }) => `${owner}: ${message}`));
}
