import { readFile } from 'node:fs/promises';
import * as E from 'fp-ts/lib/Either.js';
import { fault, type Line, warning } from '../../../lib/links/check-line.js';
import type { KitOptions } from '../../../lib/options.js';
import { decodeFile } from '../../config/encoding.js';
import { valueAt } from '../../config/variables.js';
import { parseYaml } from '../../config/yaml.js';

/** Keys that only an identity server has use for. The last two mark a file as ma1sd's. */
const IDENTITY_KEYS = ['matrix.v2', 'identity', 'hashing', 'policy', 'key', 'storage.provider'];

async function setsUpIdentityService(path: string): Promise<boolean> {
  const file = E.flatMap(decodeFile(await readFile(path)), parseYaml);
  return E.isRight(file) && IDENTITY_KEYS.some((key) => valueAt(file.right.text, ...key.split('.')) !== undefined);
}

/** What cannot work without a homeserver. A kit that is there for logins alone needs none, and still passes. */
export async function checkWithoutHomeserver(path: string, { identity }: KitOptions): Promise<Line[]> {
  const mend = "Set homeserver.url to Synapse's own address";
  if (!identity?.v2) return [];
  const level = (await setsUpIdentityService(path)) ? fault : warning;
  const problem = 'v2 is announced, but without a homeserver every client that registers gets a 502';
  return [level('identity service', problem, `${mend}, or set matrix.v2: false.`)];
}
