import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { KitError } from '../../../lib/contracts/errors.js';
import { KEY_BYTES, type SigningKey } from '../../../lib/identity/signing.js';
import { decodeJson } from '../../wire/json.js';

const Current = t.type({ serial: t.string });
const KeyFile = t.type({ is_valid: t.boolean, key: t.string });

const unusable = (path: string, why: string): KitError => new KitError('import', `${path} ${why}. Check key.path.`);

async function readAs<A>(path: string, codec: t.Type<A>): Promise<A> {
  const decoded = decodeJson(codec, await readFile(path));
  if (E.isLeft(decoded)) throw unusable(path, "is not in ma1sd's format");
  return decoded.right;
}

function keyOf(path: string, serial: string, seed: string): SigningKey {
  if (Buffer.from(seed, 'base64').length !== KEY_BYTES) throw unusable(path, 'holds no Ed25519 key');
  return { id: `ed25519:${serial}`, seed: seed.trim() };
}

async function read(root: string): Promise<SigningKey[]> {
  // In old installations it is one file, with nothing but the seed.
  if ((await stat(root)).isFile()) return [keyOf(root, '0', await readFile(root, 'utf8'))];
  const { serial: current } = await readAs(join(root, 'current'), Current);
  const folder = join(root, 'regular/ed25519');
  const keys: SigningKey[] = [];
  for (const serial of new Set([current, ...(await readdir(folder))])) {
    const { is_valid: isValid, key } = await readAs(join(folder, serial), KeyFile);
    if (isValid) keys.push(keyOf(join(folder, serial), serial, key));
  }
  return keys;
}

/** ma1sd's long-term keys that are still valid, the current one first. */
export const readKeys = (root: string): Promise<SigningKey[]> =>
  read(root).catch((error: unknown) => {
    const { code = 'unknown error', path = root } = error as NodeJS.ErrnoException;
    throw error instanceof KitError ? error : unusable(path, `cannot be read (${code})`);
  });
