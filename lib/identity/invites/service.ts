import { canonicalThreepid } from '../../matrix/threepid.js';
import type { InviteService, PendingInvite } from '../invite-service.js';
import { type Invite, isUnconfirmed } from './invite.js';
import type { PendingInvites } from './pending.js';

function statusOf({ status, mail }: Invite): PendingInvite['status'] {
  if (status === 'signed' || status === 'failed') return status;
  return status === 'sending' ? 'unconfirmed' : mail ? 'mailing' : 'waiting';
}

export const inviteService = (pending: PendingInvites, onFreed: (address: string) => void): InviteService => ({
  async list() {
    await pending.sync();
    return pending.all
      .sort((a, b) => a.invite.since - b.invite.since)
      .map(({ address, invite }) => {
        const { token, roomId, sender, since } = invite;
        const expiry = pending.expiryOf(invite);
        const expiresAt = expiry === Infinity ? undefined : new Date(expiry);
        return { token, address, roomId, sender, storedAt: new Date(since), expiresAt, status: statusOf(invite) };
      });
  },

  async withdraw(given) {
    const address = canonicalThreepid({ medium: 'email', address: given })?.address;
    if (address !== undefined) return pending.end(address, () => true);
    const found = await pending.find(given);
    return found ? pending.end(found.address, ({ token }) => token === given) : 0;
  },

  async retry(token) {
    const found = await pending.find(token);
    const free = (invite: Invite): Invite | undefined =>
      invite.status === 'failed' || isUnconfirmed(invite)
        ? { ...invite, status: 'waiting', claim: undefined, retry: { attempts: 0, dueAt: 0 } }
        : undefined;
    if (!found || !(await pending.change(found, free))) return false;
    onFreed(found.address);
    return true;
  },
});
