import type { Mailer } from '../messages/messenger.js';
import type { Values } from '../messages/placeholders.js';
import { V2 } from '../requests.js';
import type { Site } from '../site.js';
import { isUnused, type Occasion } from './invite.js';
import { linkSecretOf } from './links.js';
import type { Addressed, PendingInvites } from './pending.js';
import { isSameRetry, type Letter } from './postman.js';

/** The placeholders of a mail about an invite. */
export const valuesOf = (
  { clientUrl }: Site,
  { roomId, roomName, sender, senderName }: Occasion,
  to: string,
): Values => ({
  SENDER_ID: sender,
  SENDER_NAME: senderName,
  SENDER_NAME_OR_ID: senderName || sender,
  SENDER_NAME_AND_ID: senderName && senderName !== sender ? `${senderName} (${sender})` : sender,
  ROOM_ID: roomId,
  ROOM_NAME: roomName,
  ROOM_NAME_OR_ID: roomName || roomId,
  ROOM_DESCRIPTION: roomName ? `“${roomName}”` : 'a conversation',
  INVITE_MEDIUM: 'email',
  INVITE_ADDRESS: to,
  CLIENT_URL: clientUrl,
});

/** Element does not read a `+` as a space. */
const queryOf = (fields: Readonly<Record<string, string>>): string =>
  new URLSearchParams(fields).toString().replaceAll('+', '%20');

interface Parts {
  readonly site: Site;
  readonly mailer: Mailer;
  readonly pending: PendingInvites;
  readonly onOwned: (address: string) => void;
}

/** The mails that are owed for stored invites. */
export async function inviteLetters({ site, mailer, pending, onOwned }: Parts): Promise<Letter[]> {
  async function send({ address, invite }: Addressed, to: string): Promise<void> {
    // The stores may have been down when it was stored, or may have got the address since.
    if ((await site.ownersOf([address])).has(address)) {
      onOwned(address);
      return;
    }
    const { token, roomId, roomName, sender, senderName } = invite;
    const secret = await linkSecretOf(site.keys, token);
    const signurl = `${site.publicUrl}${V2}/sign-ed25519?${queryOf({ token, private_key: secret })}`;
    const query = queryOf({ email: to, signurl, room_name: roomName, inviter_name: senderName || sender });
    const values = {
      ...valuesOf(site, invite, to),
      INVITE_LINK: `${site.clientUrl}/#/room/${encodeURIComponent(roomId)}?${query}`,
    };
    if ((await mailer.send({ kind: 'invite', to, values, secret })) === 'refused')
      site.core.logger.warn({ roomId, sender }, `invite from ${sender} to ${roomId}: the mail was refused for good`);
  }

  await pending.sync();
  return pending.all.flatMap((addressed): Letter[] => {
    const { mail } = addressed.invite;
    if (!mail || !isUnused(addressed.invite)) return [];
    const move: Letter['move'] = async (expected, next) =>
      (await pending.change(addressed, (stored) =>
        isSameRetry(stored.mail, expected) ? { ...stored, mail: next && { ...next, to: mail.to } } : undefined,
      )) !== undefined;
    return [{ retry: mail, move, send: () => send(addressed, mail.to) }];
  });
}
