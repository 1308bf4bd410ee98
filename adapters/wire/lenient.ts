import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';

/** A codec that only decodes. */
export function reader<A>(name: string, validate: t.Validate<unknown, A>): t.Type<A, unknown> {
  return new t.Type<A, unknown>(name, (input): input is A => E.isRight(validate(input, [])), validate, t.identity);
}

/** Hands the decoded value on to `next`, which may still fail it. */
export function convert<A, B>(
  codec: t.Decoder<unknown, A>,
  next: (value: A, context: t.Context) => t.Validation<B>,
): t.Type<B, unknown> {
  return reader(codec.name, (input, context) =>
    E.flatMap(codec.validate(input, context), (value) => next(value, context)),
  );
}

export const mapped = <A, B>(codec: t.Decoder<unknown, A>, change: (value: A) => B): t.Type<B, unknown> =>
  convert(codec, (value) => t.success(change(value)));

/** Text, or a whole number that JSON carried without losing digits. */
export const text = reader<string>('text', (input, context) => {
  if (typeof input === 'string') return t.success(input);
  return Number.isSafeInteger(input) ? t.success(String(input)) : t.failure(input, context);
});

export const truth = reader<boolean>('boolean', (input, context) => {
  const spelling = ['boolean', 'number', 'string'].includes(typeof input) ? String(input).toLowerCase() : '';
  if (spelling === 'true' || spelling === '1') return t.success(true);
  return spelling === 'false' || spelling === '0' ? t.success(false) : t.failure(input, context);
});

/** Missing or `null`. */
export const maybe = <A>(codec: t.Decoder<unknown, A>): t.Type<A | undefined, unknown> =>
  reader(codec.name, (input, context) =>
    input === undefined || input === null ? t.success(undefined) : codec.validate(input, context),
  );

/** For a detail that is not worth failing its row for, such as `false` where PHP has no avatar. */
export const ifValid = <A>(codec: t.Decoder<unknown, A>): t.Type<A | undefined, unknown> =>
  reader(codec.name, (input, context) => {
    const decoded = input === undefined ? undefined : codec.validate(input, context);
    return decoded && E.isRight(decoded) ? decoded : t.success(undefined);
  });

/** PHP encodes an empty object as `[]`. */
export function object<P extends t.Props>(props: P): t.Type<t.TypeOf<t.TypeC<P>>, unknown> {
  const codec = t.type(props);
  return reader('object', (input, context) =>
    codec.validate(Array.isArray(input) && input.length === 0 ? {} : input, context),
  );
}

export interface Rows<A> {
  readonly rows: A[];
  readonly skipped: number;
}

/** A list in which a bad row is skipped and counted. */
export function rows<A>(row: t.Decoder<unknown, A>): t.Type<Rows<A>, unknown> {
  return reader('list', (input, context) => {
    // PHP encodes a list as an object once it has gaps, as after array_filter.
    const gappy = t.UnknownRecord.is(input) && Object.keys(input).every((key) => /^\d+$/.test(key));
    const items: unknown = gappy ? Object.values(input) : input;
    if (!Array.isArray(items)) return t.failure(input, context);
    const good: A[] = [];
    for (const item of items) {
      const decoded = row.validate(item, context);
      if (E.isRight(decoded)) good.push(decoded.right);
    }
    return t.success({ rows: good, skipped: items.length - good.length });
  });
}

export const goodRows = <A>(row: t.Decoder<unknown, A>): t.Type<A[], unknown> => mapped(rows(row), ({ rows }) => rows);
