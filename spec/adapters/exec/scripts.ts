import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execStore } from '../../../adapters/exec/index.js';
import { folder, kitWith, until } from '../../support/harness.js';

/** A kit whose one executable is a shell script. The script may leave files in $DIR. */
export function scripted(key, body, executable = {}, store = {}) {
  const root = folder({ script: body.startsWith('#!') ? body : `#!/bin/sh\n${body}\n` });
  const created = execStore({
    launchers: 0,
    env: { DIR: root },
    ...store,
    [key]: { command: join(root, 'script'), ...executable },
  });
  const kit = kitWith({ stores: [created] });
  const read = (name) => (existsSync(join(root, name)) ? readFileSync(join(root, name), 'utf8') : undefined);
  return Object.assign(kit, {
    store: created,
    read,
    pids: async (name, count = 1) =>
      until(() =>
        ((pids) => pids?.length >= count && pids)(
          read(name)
            ?.match(/\d+(?=\s)/g)
            ?.map(Number),
        ),
      ),
    login: (password = 'pw', user = 'kim', options = {}) => kit.auth.authenticate({ user, password }, options),
  });
}

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan that has been killed stays a zombie until init gets round to it.
    return !existsSync('/proc') || !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export const allEnd = (pids) => until(() => !pids.some(isRunning));

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}
