import { UnavailableError } from '../../contracts/errors.js';
import { MatrixError } from '../../http/matrix-error.js';
import { orOutage } from '../../links/link.js';
import { isMailbox, mailboxFor } from '../../matrix/mailbox.js';
import { canonicalThreepid } from '../../matrix/threepid.js';
import { type Cause, MessageLimits } from '../messages/limits.js';
import { notServed } from '../requests.js';
import type { Site } from '../site.js';
import type { Invite } from './invite.js';
import type { PendingInvites } from './pending.js';

export interface Wish {
  readonly sender: string;
  readonly medium: string;
  readonly address: string;
  readonly signal: AbortSignal;
}

export interface Admitted {
  /** In canonical form. */
  readonly address: string;
  readonly owner: string | undefined;
  /** Where its mail goes. One with an owner gets none. */
  readonly to: string | undefined;
  /** Counts it against the limits. */
  readonly charge: () => void;
}

const MAX_PER_ADDRESS = 100;
const WITHOUT_MAIL = { sender: { perSecond: 1 / 60, burst: 200 }, recipient: false, overall: false } as const;

const tooMany = (what: string): MatrixError =>
  new MatrixError(429, 'M_LIMIT_EXCEEDED', `Too many invites are waiting${what}.`);

export function requireRoomAmong(others: readonly Invite[]): void {
  if (others.length >= MAX_PER_ADDRESS) throw tooMany(' for this address');
}

/** Decides whether an invite may be stored, and throws the reason if not. That reason is for the inviter to read. */
export function admission(site: Site, pending: PendingInvites): (wish: Wish) => Promise<Admitted> {
  const { core, settings } = site;
  const { enabled, senderRoles, maxPending } = settings.invites;
  const limits = site.mailer?.limits ?? new MessageLimits(WITHOUT_MAIL);
  const canMail = site.mailer !== undefined && enabled;

  async function requireRole(sender: string, signal: AbortSignal): Promise<void> {
    if (senderRoles.length === 0) return;
    const profile = await core.readProfile(sender, ['roles'], { signal }, core.stores);
    if (profile?.roles?.some((role) => senderRoles.includes(role))) return;
    if (profile?.incomplete) throw new UnavailableError('invites', "the sender's roles cannot all be read");
    throw new MatrixError(403, 'M_FORBIDDEN', 'You may not invite people by their address.');
  }

  return async ({ sender, medium, address: typed, signal }) => {
    if (medium !== 'email')
      throw new MatrixError(
        400,
        'M_UNRECOGNIZED',
        'Nobody is known by that address, and only e-mail addresses can be sent an invite.',
      );
    const address = canonicalThreepid({ medium, address: typed })?.address;
    const invalid = new MatrixError(400, 'M_INVALID_EMAIL', 'That is not one e-mail address.');
    if (address === undefined) throw invalid;
    await requireRole(sender, signal);

    // Synapse hashes an address as it was typed, so one that has an owner comes here too.
    const owners = await orOutage(site.ownersOf([address], signal));
    if (owners instanceof UnavailableError && !canMail) throw owners;
    const owner = owners instanceof UnavailableError ? undefined : owners.get(address);
    if (owner === undefined && !canMail)
      throw notServed(
        'Nobody is known by that address. This identity server only looks addresses up, and mails no invites.',
      );
    if (owner === undefined && !isMailbox(address)) throw invalid;

    await pending.sync();
    if (pending.size >= maxPending) throw tooMany('');
    requireRoomAmong(pending.of(address));
    const cause: Cause = { kind: 'invite', sender, recipient: owner === undefined ? address : undefined };
    limits.requireRoom(cause);
    const to = owner === undefined ? mailboxFor(typed, address) : undefined;
    return { address, owner, to, charge: () => limits.charge(cause) };
  };
}
