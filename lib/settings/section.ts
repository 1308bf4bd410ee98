import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { complain, isAbsent, setting, type Fields, type Setting, type ValueOf } from './setting.js';
import { unknownKey } from './unknown-key.js';

type Mapping = Readonly<Record<string, unknown>>;

export const isMapping = (input: unknown): input is Mapping =>
  typeof input === 'object' && input !== null && !Array.isArray(input);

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

function member<A>(codec: Setting<A>, key: string, value: unknown, parent: t.Context): t.Validation<[string, A]> {
  const context = t.appendContext(parent, key, codec);
  if (value === CLASH) return complain(context, 'is set twice, in dotted and in nested form. Keep one.');
  return E.map((decoded: A): [string, A] => [key, decoded])(codec.validate(value, context));
}

/** Fixed keys, dotted or nested. An absent or empty section means the defaults, and an unknown key is refused. */
export function section<F extends Fields>(fields: F): Setting<{ readonly [K in keyof F]: ValueOf<F[K]> }> {
  return setting((input, context) => {
    if (!isAbsent(input) && !isMapping(input)) return complain(context, NO_MAPPING);
    const given = undot(input ?? {});
    const members = collect<[string, unknown]>([
      ...[...given]
        .filter(([key, value]) => value !== undefined && !Object.hasOwn(fields, key))
        .map(([key]) => unknownKey(key, fields, context)),
      ...Object.entries(fields).map(([key, codec]) => member<unknown>(codec, key, given.get(key), context)),
    ]);
    return E.map((entries: [string, unknown][]) => Object.fromEntries(entries) as never)(members);
  }, fields);
}

/** Keys of the user's choosing, which may hold dots. */
export function dictionary<A>(value: Setting<A>): Setting<Readonly<Record<string, A>>> {
  return setting((input, context) => {
    if (!isAbsent(input) && !isMapping(input)) return complain(context, NO_MAPPING);
    const members = collect(Object.entries(input ?? {}).map(([key, item]) => member(value, key, item, context)));
    return E.map((entries: [string, A][]) => Object.fromEntries(entries))(members);
  });
}

/** A list. A lone value stands for a list of one. */
export function list<A>(item: Setting<A>): Setting<readonly A[]> {
  return setting((input, context) => {
    const items: readonly unknown[] = isAbsent(input) ? [] : Array.isArray(input) ? input : [input];
    return collect(items.map((value, at) => item.validate(value, t.appendContext(context, String(at), item))));
  });
}
