/**
 * Redeeming an invite by its mailed link. The link holds a secret, for which the kit signs for one account. It does not hold the
 * ephemeral key itself, with which its reader could sign for any number.
 */
import { hash, timingSafeEqual } from 'node:crypto';
import * as t from 'io-ts';
import { readParameters } from '../../http/body.js';
import { MatrixError } from '../../http/matrix-error.js';
import { ok, type Route } from '../../http/route.js';
import { parseUserId } from '../../matrix/user-id.js';
import { publicKeyIn } from '../key-routes.js';
import type { Keys } from '../keys.js';
import { MISSING } from '../requests.js';
import { inStandardBase64, signed, type SigningKey } from '../signing.js';
import type { Site } from '../site.js';
import { isUnused, mayAct } from './invite.js';
import type { PendingInvites } from './pending.js';

export const linkSecretOf = (keys: Keys, token: string): Promise<string> => keys.derive('link', token);

export const ephemeralKeyOf = async (keys: Keys, token: string): Promise<SigningKey> => ({
  id: 'ed25519:0',
  seed: await keys.derive('ephemeral key', token),
});

const Sign = t.type({ mxid: t.string, token: t.string, private_key: t.string });

const digestOf = (secret: string): Buffer => hash('sha256', inStandardBase64(secret), 'buffer');

const gone = (): MatrixError =>
  new MatrixError(404, 'M_UNRECOGNIZED', 'This invite has expired, has been withdrawn or has been used.');

export function linkHandlers(site: Site, pending: PendingInvites): Record<'sign' | 'isKeyValid', Route['handle']> {
  const { core, keys, name } = site;
  return {
    async sign(request) {
      const given = await readParameters(request, Sign, core.settings.limits.bodyBytes, MISSING);
      const { mxid, token } = given;
      if (!parseUserId(mxid)) throw new MatrixError(400, 'M_INVALID_PARAM', '"mxid" is no Matrix ID.');
      const isSecret = timingSafeEqual(digestOf(given.private_key), digestOf(await linkSecretOf(keys, token)));
      const found = isSecret ? await pending.find(token) : undefined;
      if (!found) throw gone();
      // The same account may ask again, since its join may have failed.
      const invite = await pending.change(found, (stored, all) =>
        mayAct(stored, all) || (stored.status === 'signed' && stored.claim?.userId === mxid)
          ? { ...stored, status: 'signed', claim: { userId: mxid, at: Date.now() } }
          : undefined,
      );
      if (!invite) throw gone();
      return ok(signed({ mxid, sender: invite.sender, token }, name, await ephemeralKeyOf(keys, token)));
    },

    /** A homeserver asks this just before it acts on a signature. So once there is one, the answer is yes only once. */
    async isKeyValid(request) {
      const key = publicKeyIn(request);
      const found = await pending.find(key);
      if (found?.invite.linkKey !== key) return ok({ valid: false });
      const { token, roomId, sender } = found.invite;
      const ended = await pending.end(
        found.address,
        (invite, all) => invite.roomId === roomId && all.some((each) => each.token === token && each.status === 'signed'),
      );
      if (ended > 0) core.logger.info({ roomId, sender }, `invite from ${sender} to ${roomId}: its link was used`);
      const isWaiting = pending.of(found.address).some((each) => each.token === token && isUnused(each));
      return ok({ valid: ended > 0 || isWaiting });
    },
  };
}
