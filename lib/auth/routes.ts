import * as t from 'io-ts';
import { readJson } from '../http/body.js';
import type { InternalGuard } from '../http/internal-guard.js';
import { ok, type Route } from '../http/route.js';
import { lowerAscii } from '../matrix/user-id.js';
import type { RequestLog } from '../telemetry/request-log.js';
import type { AuthService } from './service.js';

const CheckCredentials = t.type({
  user: t.intersection([
    t.type({ password: t.string }),
    t.union([t.type({ id: t.string }), t.type({ medium: t.string, address: t.string })]),
  ]),
});

interface Parts {
  readonly auth: AuthService;
  readonly guard: InternalGuard;
  readonly log: RequestLog;
  readonly maxBody: number;
}

function isSameAccount(typed: string, userId: string): boolean {
  const [resolved, asked] = [lowerAscii(userId), lowerAscii(typed)];
  return asked.startsWith('@') ? asked === resolved : asked === resolved.slice(1, resolved.indexOf(':'));
}

export function authRoutes({ auth, guard, log, maxBody }: Parts): Route[] {
  const refused = ok({ auth: { success: false } });
  return [
    {
      method: 'POST',
      path: '/_matrix-internal/identity/v1/check_credentials',
      outageStatus: 503,
      async handle(request) {
        const admitted = guard(request);
        const { user } = await readJson(request, CheckCredentials, maxBody);
        const { id, medium = '', address = '' } = user as { id?: unknown; medium?: string; address?: string };
        const typed = typeof id === 'string' ? id : undefined;
        const who = typed === undefined ? { threepid: { medium, address } } : { user: typed };
        const account = await auth.authenticate({ ...who, password: user.password }, { signal: request.signal });
        if (!account) return refused;

        const { userId, displayName, threepids } = account;
        if (admitted === 'by-address' && typed !== undefined && !isSameAccount(typed, userId)) {
          log
            .of(request.signal)
            .warn(
              { userId },
              `login refused: the password is that of ${userId}, but the REST password provider would log in the ID as typed`,
            );
          return refused;
        }
        // That provider fails without `profile`, and ma1sd also gave the name beside it.
        const profile = { display_name: displayName, three_pids: threepids };
        return ok({ auth: { success: true, mxid: userId, display_name: displayName, profile } });
      },
    },
  ];
}
