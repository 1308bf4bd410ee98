import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { ConfigError } from '../contracts/errors.js';

/** What a setting takes, for suggestions, the JSON Schema and the manual's reference. */
export interface Shape {
  /** The keys of a section. */
  readonly fields?: Fields;
  /** Of a list. */
  readonly item?: Setting<unknown>;
  /** Of a dictionary. */
  readonly entry?: Setting<unknown>;
  /** Of a single value, in words. */
  readonly expected?: string;
  readonly choices?: readonly string[];
  readonly fallback?: unknown;
  /** It is ma1sd's, and does nothing here. */
  readonly isIgnored?: boolean;
}

/** A codec for options, whether they come from code or, as text, from a config file. */
export interface Setting<A> extends t.Decoder<unknown, A>, Shape {}

export type Fields = Readonly<Record<string, Setting<unknown>>>;
export type ValueOf<S> = S extends Setting<infer A> ? A : never;

export type ValuesOf<F extends Fields> = { readonly [K in keyof F]: ValueOf<F[K]> };

/** Something wrong with a setting. The message names the key and never quotes the value, which may be a secret. */
export interface Problem {
  readonly path: readonly string[];
  readonly message: string;
}

export const pathOf = (context: t.Context): string[] => context.map(({ key }) => key).filter((key) => key !== '');

export const isAbsent = (input: unknown): input is null | undefined => input === undefined || input === null;

export function setting<A>(validate: t.Validate<unknown, A>, shape?: Shape): Setting<A> {
  return {
    ...shape,
    name: 'setting',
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
  return setting(
    (input, context) => {
      if (isAbsent(input)) return complain(context, `is missing. Set it to ${expected}.`);
      const value = parse(input);
      return value === undefined ? complain(context, `must be ${expected}.`) : t.success(value);
    },
    { expected },
  );
}

export function withDefault<A>(inner: Setting<A>, fallback: A): Setting<A> {
  return setting(
    (input, context) => {
      if (isAbsent(input)) return t.success(fallback);
      const decoded = inner.validate(input, context);
      // ma1sd's files say "not set" with '', and so may ours wherever that means nothing else.
      return input === '' && E.isLeft(decoded) ? t.success(fallback) : decoded;
    },
    { ...inner, fallback },
  );
}

export function optional<A>(inner: Setting<A>): Setting<A | undefined> {
  return withDefault<A | undefined>(inner, undefined);
}

/** Reports a problem with the key at a dotted path below the current one, or with that one if the path is empty. */
export type Reject = (path: string, predicate: string) => void;

/** Errors, with what could be read in spite of them, so that the checks across keys can have their say too. */
export type Salvaged<A> = t.Errors & { readonly salvage?: { readonly value: A } };

export const failWith = <A>(errors: t.Errors, salvage: { value: A } | undefined): t.Validation<A> =>
  t.failures(Object.assign([...errors], { salvage }));

export const readable = <A>(decoded: t.Validation<A>): { value: A } | undefined =>
  E.isRight(decoded) ? { value: decoded.right } : (decoded.left as Salvaged<A>).salvage;

/** Builds something from a decoded value, with the checks that need several keys at once. */
export function refine<A, B>(inner: Setting<A>, build: (value: A, reject: Reject) => B): Setting<B> {
  return setting<B>((input, context) => {
    const decoded = inner.validate(input, context);
    const errors = E.isLeft(decoded) ? [...decoded.left] : [];
    const read = readable(decoded);
    if (!read) return t.failures(errors);
    const reported = new Set(errors.map((error) => pathOf(error.context).join('.')));
    const value = build(read.value, (path, predicate) => {
      const place = t.appendContext(context, path, t.unknown);
      const complaint = complain(place, predicate);
      if (E.isLeft(complaint) && !reported.has(pathOf(place).join('.'))) errors.push(...complaint.left);
    });
    return errors.length > 0 ? failWith(errors, { value }) : t.success(value);
  }, inner);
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
