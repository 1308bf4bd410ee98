import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { read } from 'read';
import type { Realm } from '../../../lib/contracts/call.js';
import { KitError } from '../../../lib/contracts/errors.js';
import type { Kit } from '../../../lib/kit.js';
import { attempt, fault, type Line, ok } from '../../../lib/links/check-line.js';
import { refusalOf } from '../../../lib/stores/reserved-names.js';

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

export function checkLogin(kit: Kit, user: string, password: string, realm: Realm): Promise<Line> {
  const link = `login of ${user}`;
  return attempt(link, kit.auth.authenticate({ user, password }), (account) => {
    if (!account)
      return fault(
        link,
        password === '' ? 'no password was given' : 'refused',
        'Check the name, the password and auth.deny.',
      );
    const { userId, displayName } = account;
    const refusal = refusalOf(userId, realm);
    if (refusal)
      return fault(link, `the password is right, but ${userId} cannot be made: ${refusal.why}`, refusal.mend);
    return ok(link, `opens ${userId}${displayName === undefined ? '' : ` (${displayName})`}`);
  });
}
