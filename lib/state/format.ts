import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';

/** The version of the values that the kit stores, whatever the store. */
const FORMAT = 1;

export const encode = (value: unknown): string => JSON.stringify({ format: FORMAT, value });

/** The error names only the kind of key, since the rest of it may be personal. */
export function decode<A>(key: string, stored: string, codec: t.Type<A>): A {
  const parsed = E.tryCatch(
    (): unknown => JSON.parse(stored),
    (): t.Errors => [],
  );
  const decoded = E.flatMap(parsed, (value) => t.type({ format: t.literal(FORMAT), value: codec }).decode(value));
  if (E.isRight(decoded)) return decoded.right.value;
  throw new Error(`a stored ${key.split(':')[0] ?? ''} is damaged, or from a later version of the kit`);
}
