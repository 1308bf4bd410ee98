import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { isTooHeavy } from '../runtime/json-weight.js';
import { MatrixError, tooLarge } from './matrix-error.js';
import type { HttpRequest } from './route.js';

const utf8 = new TextDecoder('utf-8', { fatal: true });

function parse(bytes: Uint8Array): unknown {
  try {
    const json = utf8.decode(bytes);
    if (!isTooHeavy(json)) return JSON.parse(json);
  } catch {
    throw new MatrixError(400, 'M_NOT_JSON', 'The request body is not JSON in UTF-8.');
  }
  throw new MatrixError(400, 'M_BAD_JSON', 'The request body is nested too deeply, or has too many values.');
}

/** A list that fails as a whole. `t.array` would make an error for each of a million wrong items. */
export const listOf = <A>(item: t.Type<A>): t.Type<A[]> => {
  const { is } = t.array(item);
  return new t.Type(
    'list',
    is,
    (input, context) => (is(input) ? t.success(input) : t.failure(input, context)),
    t.identity,
  );
};

/** Names the field and never its value, which may be a password. */
function explain(errors: t.Errors, missingCode: string): MatrixError {
  const { context = [], value } = errors.find((error) => error.value !== undefined) ?? errors[0] ?? {};
  // The members of a union or an intersection appear in the path as numbers.
  const field = context.flatMap(({ key }) => (/^\d*$/.test(key) ? [] : [key])).join('.');
  if (field === '') return new MatrixError(400, 'M_BAD_JSON', 'The request body must be a JSON object.');
  if (value === undefined) return new MatrixError(400, missingCode, `"${field}" is missing.`);
  return new MatrixError(400, 'M_BAD_JSON', `"${field}" has the wrong type.`);
}

function decode<A>(codec: t.Decoder<unknown, A>, given: unknown, missingCode: string): A {
  const decoded = codec.decode(given);
  if (E.isLeft(decoded)) throw explain(decoded.left, missingCode);
  return decoded.right;
}

export async function readBody(request: HttpRequest, limit: number): ReturnType<HttpRequest['body']> {
  if (Number(request.header('content-length')) > limit) throw tooLarge(limit);
  return request.body(limit);
}

/** The request's body, decoded; or the Matrix error for what is wrong with it. */
export async function readJson<A>(
  request: HttpRequest,
  codec: t.Decoder<unknown, A>,
  limit: number,
  missingCode = 'M_MISSING_PARAM',
): Promise<A> {
  const body = await readBody(request, limit);
  return decode(codec, body instanceof Uint8Array ? parse(body) : body.parsed, missingCode);
}

const fieldsIn = (form: string): Record<string, string> => Object.fromEntries(new URLSearchParams(form));

export const readQuery = <A>(request: HttpRequest, codec: t.Decoder<unknown, A>, missingCode = 'M_MISSING_PARAM'): A =>
  decode(codec, fieldsIn(request.query), missingCode);

export const isForm = (request: HttpRequest): boolean =>
  /^application\/x-www-form-urlencoded\b/i.test(request.header('content-type') ?? '');

/** As `readJson`, but the body may also be a form or be empty, and the query adds to it. */
export async function readParameters<A>(
  request: HttpRequest,
  codec: t.Decoder<unknown, A>,
  limit: number,
  missingCode = 'M_MISSING_PARAM',
): Promise<A> {
  const body = await readBody(request, limit);
  let given: unknown;
  if (!(body instanceof Uint8Array)) given = body.parsed;
  // curl calls whatever it sends a form.
  else if (body.length === 0 || (isForm(request) && body[0] !== '{'.charCodeAt(0)))
    given = fieldsIn(Buffer.from(body).toString());
  else given = parse(body);
  return decode(codec, t.UnknownRecord.is(given) ? { ...fieldsIn(request.query), ...given } : given, missingCode);
}
