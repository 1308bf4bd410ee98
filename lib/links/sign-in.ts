import { TokenRefusedError } from '../contracts/errors.js';
import type { Caller, Homeserver } from '../contracts/homeserver.js';
import type { Link } from './link.js';
import { type Probe, PROBE_NAME } from './probe.js';

/** A homeserver that refuses a made-up token is alive. */
export const homeserverProbe = ({ target }: Link<Homeserver>, timeout?: number): Probe => ({
  timeout,
  run: (context) => target.whoami({ accessToken: PROBE_NAME }, context),
});

/** Tells apart the callers whom a homeserver may answer differently. */
export const callerKey = ({ accessToken, asUser, host }: Caller): string => JSON.stringify([accessToken, asUser, host]);

/** Whose token this is. Guests are turned away, as Synapse does on its own search route. */
export async function signIn(homeserver: Link<Homeserver>, caller: Caller, signal?: AbortSignal): Promise<string> {
  const answer =
    homeserver.target.remembered?.(caller) ??
    (await homeserver.call(
      'token check',
      { signal, secret: caller.accessToken, key: callerKey(caller), probe: homeserverProbe(homeserver) },
      (context) => homeserver.target.whoami(caller, context),
    ));
  if ('refusal' in answer) throw new TokenRefusedError(answer.refusal);
  if (!answer.isGuest) return answer.userId;
  throw new TokenRefusedError({
    status: 403,
    body: { errcode: 'M_GUEST_ACCESS_FORBIDDEN', error: 'Guests may not look people up.' },
  });
}
