import { TokenRefusedError } from '../contracts/errors.js';
import type { Caller, Homeserver } from '../contracts/homeserver.js';
import type { Link } from './link.js';

/** Whose token this is. Guests are turned away, as Synapse does on its own search route. */
export async function signIn(homeserver: Link<Homeserver>, caller: Caller, signal?: AbortSignal): Promise<string> {
  const answer = await homeserver.call('token check', { signal, secret: caller.accessToken }, (context) =>
    homeserver.target.whoami(caller, context),
  );
  if ('refusal' in answer) throw new TokenRefusedError(answer.refusal);
  if (!answer.isGuest) return answer.userId;
  throw new TokenRefusedError({
    status: 403,
    body: { errcode: 'M_GUEST_ACCESS_FORBIDDEN', error: 'Guests may not look people up.' },
  });
}
