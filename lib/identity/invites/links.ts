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
import { type Invite, isUnused, maySign, SETTLES_WITHIN_MS } from './invite.js';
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

  /** The yes to the homeserver may have been lost, or have gone to somebody else who asked first. Only the room can show that. */
  async function cameToNothing({ roomId, claim }: Invite, userId: string): Promise<boolean> {
    const { homeserver } = core;
    if (claim?.userId !== userId || Date.now() - claim.at < SETTLES_WITHIN_MS) return false;
    const membership = await homeserver?.call('membership', {}, async (context) =>
      homeserver.target.federation?.membershipOf?.(roomId, userId, context),
    );
    return membership === 'none';
  }

  return {
    async sign(request) {
      const given = await readParameters(request, Sign, core.settings.limits.bodyBytes, MISSING);
      const { mxid, token } = given;
      if (!parseUserId(mxid)) throw new MatrixError(400, 'M_INVALID_PARAM', '"mxid" is no Matrix ID.');
      const isSecret = timingSafeEqual(digestOf(given.private_key), digestOf(await linkSecretOf(keys, token)));
      if (!isSecret) throw gone();
      if (!(await pending.find(token))) await pending.restore(token, (used) => cameToNothing(used, mxid));
      const found = await pending.find(token);
      if (!found) throw gone();
      const invite = await pending.change(found, (stored, all) =>
        maySign(stored, all, mxid)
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
      const isUsedNow = await pending.use(found);
      if (isUsedNow) core.logger.info({ roomId, sender }, `invite from ${sender} to ${roomId}: its link was used`);
      const isWaiting = pending.of(found.address).some((each) => each.token === token && isUnused(each));
      return ok({ valid: isUsedNow || isWaiting });
    },
  };
}
