import * as E from 'fp-ts/lib/Either.js';
import { pipe } from 'fp-ts/lib/function.js';
import type * as t from 'io-ts';
import { isTooHeavy } from '../../lib/runtime/json-weight.js';

/** What was wrong with a reply, as words that go on from "answered with". It never quotes the reply. */
export type Flaw = string;

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Drops a byte-order mark. Another encoding is refused: a guess could turn two user names into one. */
export const decodeText = (bytes: Uint8Array): E.Either<Flaw, string> =>
  E.tryCatch(
    () => utf8.decode(bytes),
    () => 'text that is not UTF-8',
  );

/** Nothing but white space gives `undefined`. */
export function parseJson(text: string): E.Either<Flaw, unknown> {
  // PHP emits a byte-order mark for each included file that has one, and trim() takes them all.
  const trimmed = text.trim();
  if (trimmed === '') return E.right(undefined);
  if (/^[[{]/.test(trimmed) && isTooHeavy(trimmed))
    return E.left('JSON that is nested too deeply, or has too many values');
  return E.tryCatch(
    (): unknown => JSON.parse(trimmed),
    () => (trimmed.startsWith('<') ? 'HTML or XML, not JSON' : 'something that is not JSON'),
  );
}

export function decodeValue<A>(codec: t.Decoder<unknown, A>, value: unknown): E.Either<Flaw, A> {
  return pipe(
    codec.decode(value),
    E.mapLeft(([first]) => {
      const field = first?.context.flatMap(({ key }) => (/^\d*$/.test(key) ? [] : key)).join('.');
      if (field) return `JSON in which "${field}" is ${first?.value === undefined ? 'missing' : 'not valid'}`;
      return value === undefined ? 'nothing' : 'JSON of another shape';
    }),
  );
}

export const decodeJson = <A>(codec: t.Decoder<unknown, A>, bytes: Uint8Array): E.Either<Flaw, A> =>
  pipe(
    decodeText(bytes),
    E.flatMap(parseJson),
    E.flatMap((value) => decodeValue(codec, value)),
  );
