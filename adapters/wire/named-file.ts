import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Reject } from '../../lib/settings/setting.js';

/** The bytes of the file that a setting names. If there are none, the setting has been rejected. */
export function readNamedFile(directory: string, path: string, reject: Reject): Buffer | undefined {
  try {
    return readFileSync(resolve(directory, path));
  } catch (error) {
    reject('', `names a file that cannot be read (${(error as { code: string }).code}). Paths start at ${directory}.`);
    return undefined;
  }
}
