import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { read } from 'read';
import { KitError } from '../../../lib/contracts/errors.js';
import type { Kit } from '../../../lib/kit.js';
import { attempt, fault, type Line, ok } from './report.js';

/** From a prompt, or the first line of a pipe. Never from an argument, which other users of the machine can read. */
export async function askPassword(user: string): Promise<string> {
  if (process.stdin.isTTY) {
    // At Ctrl-D the prompt never settles, and leaves the process with nothing to do.
    const ended = once(process, 'beforeExit').then(() => undefined);
    const typed = await Promise.race([
      read({ prompt: `Password for ${user}:`, silent: true, output: process.stderr }).catch(() => undefined),
      ended,
    ]);
    if (typed === undefined) throw new KitError('cancelled', '\nCancelled.');
    return typed;
  }
  for await (const line of createInterface({ input: process.stdin })) return line;
  return '';
}

export function checkLogin(kit: Kit, user: string, password: string): Promise<Line> {
  const link = `login of ${user}`;
  return attempt(link, kit.auth.authenticate({ user, password }), (account) =>
    account
      ? ok(link, `opens ${account.userId}${account.displayName === undefined ? '' : ` (${account.displayName})`}`)
      : fault(
          link,
          password === '' ? 'no password was given' : 'refused',
          'Check the name, the password and auth.deny.',
        ),
  );
}
