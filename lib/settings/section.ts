import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import {
  complain,
  failWith,
  type Fields,
  isAbsent,
  readable,
  type Setting,
  setting,
  type ValuesOf,
} from './setting.js';
import { unknownKey } from './unknown-key.js';

type Mapping = Readonly<Record<string, unknown>>;

export const isMapping = (input: unknown): input is Mapping =>
  typeof input === 'object' && input !== null && !Array.isArray(input);

export const STRAY_KEY =
  'holds an unknown key without a value. If that is the rest of a value with a comma, put the value in quotes.';
const NO_MAPPING = 'must hold keys, each indented below it as "key: value".';

/** Like a sequence of Eithers, but keeps every error, so that a config is mended in one go. */
function collect<A>(results: readonly t.Validation<A>[]): t.Validation<A[]> {
  const errors = results.flatMap((result) => (E.isLeft(result) ? result.left : []));
  if (errors.length > 0) return t.failures(errors);
  return t.success(results.flatMap((result) => (E.isRight(result) ? [result.right] : [])));
}

const CLASH = Symbol('set twice');

function merge(first: unknown, second: unknown): unknown {
  if (isAbsent(first) || isAbsent(second)) return first ?? second;
  if (!isMapping(first) || !isMapping(second)) return CLASH;
  const merged = new Map(Object.entries(first));
  for (const [key, value] of Object.entries(second)) merged.set(key, merge(merged.get(key), value));
  return Object.fromEntries(merged);
}

/** Turns `a.b: 1` into `a: {b: 1}`, one level only: whether `b` may hold dots is for the codec of `a` to say. */
export function undot(input: Mapping): Map<string, unknown> {
  const nested = new Map<string, unknown>();
  for (const [key, value] of Object.entries(input)) {
    const dot = key.indexOf('.');
    const head = dot > 0 ? key.slice(0, dot) : key;
    nested.set(head, merge(nested.get(head), dot > 0 ? { [key.slice(dot + 1)]: value } : value));
  }
  return nested;
}

function member<A>(codec: Setting<A>, key: string, value: unknown, parent: t.Context): t.Validation<A> {
  const context = t.appendContext(parent, key, codec);
  return value === CLASH
    ? complain(context, 'is set twice, in dotted and in nested form. Keep one.')
    : codec.validate(value, context);
}

/** Fixed keys, dotted or nested. An absent or empty section means the defaults, and an unknown key is refused. */
export function section<F extends Fields>(fields: F): Setting<ValuesOf<F>> {
  return setting(
    (input, context) => {
      if (!isAbsent(input) && !isMapping(input)) return complain(context, NO_MAPPING);
      const given = undot(input ?? {});
      const errors: t.Errors = [];
      // In `{password: a,b}` the second half of the secret reads as a key without a value.
      const holdsSecret = [...given.keys()].some((key) => /password|passphrase|secret|token$|key$/i.test(key));
      for (const [key, value] of given) {
        if (value === undefined || Object.hasOwn(fields, key)) continue;
        const failure = value === null && holdsSecret ? complain(context, STRAY_KEY) : unknownKey(key, fields, context);
        if (E.isLeft(failure)) errors.push(...failure.left);
      }

      const values: Record<string, unknown> = {};
      let isWhole = true;
      for (const [key, codec] of Object.entries(fields)) {
        const decoded = member(codec, key, given.get(key), context);
        if (E.isLeft(decoded)) errors.push(...decoded.left);
        const read = readable(decoded) ?? readable(codec.validate(undefined, context));
        isWhole &&= read !== undefined;
        values[key] = read?.value;
      }
      const value = values as ValuesOf<F>;
      return errors.length === 0 ? t.success(value) : failWith(errors, isWhole ? { value } : undefined);
    },
    { fields },
  );
}

/** Keys of the user's choosing, which may hold dots. */
export function dictionary<A>(value: Setting<A>): Setting<Readonly<Record<string, A>>> {
  return setting(
    (input, context) => {
      if (!isAbsent(input) && !isMapping(input)) return complain(context, NO_MAPPING);
      const entries = Object.entries(input ?? {});
      const values = collect(entries.map(([key, item]) => member(value, key, item, context)));
      return E.map((all: A[]) => Object.fromEntries(entries.map(([key], at) => [key, all[at] as A])))(values);
    },
    { entry: value },
  );
}

/** A list. A lone value stands for a list of one. */
export function list<A>(item: Setting<A>): Setting<readonly A[]> {
  return setting(
    (input, context) => {
      const items: readonly unknown[] = isAbsent(input) ? [] : Array.isArray(input) ? input : [input];
      return collect(items.map((value, at) => item.validate(value, t.appendContext(context, String(at), item))));
    },
    { item },
  );
}
