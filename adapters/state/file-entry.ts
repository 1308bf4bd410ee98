import { hash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { decodeJson } from '../wire/json.js';
import { ignoring } from './file-system.js';

const FORMAT = 1;
const NOT_UTF8 = Buffer.of(0xff);

/** Release 0.1.0 writes no `key`, and ignores one. It is outside the checksum for that reason: the file's name vouches for it. */
const Entry = t.intersection([
  t.type({ format: t.literal(FORMAT), value: t.string, expires: t.union([t.number, t.null]), checksum: t.string }),
  t.partial({ key: t.string }),
]);
export type Entry = t.TypeOf<typeof Entry>;

const checksumOf = (value: string, expires: number | null): string =>
  hash('sha256', `${expires ?? ''} ${value}`).slice(0, 16);

/** The start of a file's name, which tells the kind of key without reading it. */
export const labelOf = (key: string): string => /^[a-z]{0,16}/.exec(key)?.[0] ?? '';

export function fileNameOf(key: string): string {
  // As UTF-8, all lone surrogates would be the same character.
  const bytes = key.isWellFormed() ? key : Buffer.concat([NOT_UTF8, Buffer.from(key, 'utf16le')]);
  return `${labelOf(key)}-${hash('sha256', bytes)}.json`;
}

export const liveValueOf = (entry: Entry | undefined): string | undefined =>
  entry && (entry.expires === null || entry.expires > Date.now()) ? entry.value : undefined;

export function contentOf(key: string, value: string, lifetime = Infinity): string {
  const expires = lifetime === Infinity ? null : Date.now() + lifetime;
  return JSON.stringify({ format: FORMAT, value, expires, checksum: checksumOf(value, expires), key });
}

const isSound = ({ key, value, expires, checksum }: Entry, path: string): boolean =>
  checksum === checksumOf(value, expires) && (key === undefined || fileNameOf(key) === basename(path));

/** `undefined` if there is no such file. Throws if it is damaged. */
export async function readEntry(path: string): Promise<Entry | undefined> {
  const bytes = await readFile(path).catch(ignoring('ENOENT'));
  if (!bytes) return undefined;
  const entry = decodeJson(Entry, bytes);
  if (E.isRight(entry) && isSound(entry.right, path)) return entry.right;
  throw new Error(`${path} is damaged, or from a later version of the kit. It is left as it is: restore or delete it.`);
}
