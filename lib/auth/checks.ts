import { randomUUID } from 'node:crypto';
import type { Core } from '../core/core.js';
import type { Checks } from '../core/feature.js';
import { fault, ok, tryCall } from '../links/check-line.js';
import { probeUser } from '../links/probe.js';

export const authChecks = ({ realm }: Core): Checks => ({
  async *ofStore(link) {
    const { auth } = link.target;
    if (!auth) return;
    yield await tryCall(
      link,
      'login',
      (context) => auth.authenticate({ user: probeUser(realm), password: randomUUID() }, context),
      (account, at) =>
        account
          ? fault(at, 'it accepted a made-up user with a random password', 'It must check both.')
          : ok(at, 'refuses a made-up user'),
    );
  },
});
