/** An invite as it is stored, and the rules by which it may be acted on. */
import * as t from 'io-ts';

/** Something that is tried until it works. */
export const Retry = t.type({ attempts: t.number, dueAt: t.number });
export type Retry = t.TypeOf<typeof Retry>;

/** What a mail says of an invite. */
export const Occasion = t.type({ roomId: t.string, roomName: t.string, sender: t.string, senderName: t.string });
export type Occasion = t.TypeOf<typeof Occasion>;

export const Invite = t.intersection([
  t.type({
    ...Occasion.props,
    token: t.string,
    /** When it was stored. */
    since: t.number,
    /**
     * - `waiting`: it has done nothing yet.
     * - `sending`: the homeserver is being told, or was told and its answer is not known.
     * - `signed`: its link has been signed for somebody, who has yet to join.
     * - `used`: the homeserver was told that the signature is good. It is kept for a day, in case that answer was lost.
     * - `failed`: the homeserver failed too often. It has done nothing, so it may still act.
     * - `ended`: it is over. Only an imported one is kept so, lest a second import bring it back.
     */
    status: t.keyof({ waiting: null, sending: null, signed: null, used: null, failed: null, ended: null }),
  }),
  t.partial({
    /** The public half of its ephemeral key. */
    linkKey: t.string,
    /** For an imported one: the public half of the long-term key that its room holds. */
    importedKey: t.string,
    /** While its mail has not gone out. */
    mail: t.type({ ...Retry.props, to: t.string }),
    /** While the homeserver has to be told again. */
    retry: Retry,
    /** The one person for whom it acts, and since when. */
    claim: t.type({ userId: t.string, at: t.number }),
  }),
]);
export type Invite = t.TypeOf<typeof Invite>;

/** After this, whatever was begun for an invite has ended one way or the other. */
export const SETTLES_WITHIN_MS = 120_000;

export const isUnused = ({ status }: Invite): boolean => status === 'waiting' || status === 'failed';

export const isUnconfirmed = ({ status, claim }: Invite): boolean =>
  status === 'sending' && Date.now() - (claim?.at ?? 0) >= SETTLES_WITHIN_MS;

/**
 * Whether it may act now. Invites for one address to one room count as one, since a homeserver that is told of the second throws
 * the member out who came in by the first. One that is sent later, when the first has come to nothing, counts by itself.
 */
export const mayAct = (invite: Invite, ofAddress: readonly Invite[]): boolean =>
  isUnused(invite) &&
  !ofAddress.some(
    ({ roomId, claim }) =>
      roomId === invite.roomId && claim && (invite.since <= claim.at || Date.now() - claim.at < SETTLES_WITHIN_MS),
  );

/**
 * Whether its link may be signed for this account. That may ask again, or by another mail for the same room, since its join may have
 * failed. The first signature that is used ends them all.
 */
export function maySign(invite: Invite, ofAddress: readonly Invite[], userId: string): boolean {
  const isTheirs = ({ status, claim }: Invite): boolean => status === 'signed' && claim?.userId === userId;
  return (
    isTheirs(invite) ||
    mayAct(
      invite,
      ofAddress.filter((other) => !isTheirs(other)),
    )
  );
}

/** The list without the invites that are over. */
export const without = (invites: readonly Invite[], isOver: (invite: Invite) => boolean): Invite[] =>
  invites.flatMap((invite): Invite[] => {
    if (!isOver(invite)) return [invite];
    const { token, since, importedKey } = invite;
    const blank = { roomId: '', roomName: '', sender: '', senderName: '' };
    return importedKey === undefined ? [] : [{ ...blank, token, since, importedKey, status: 'ended' }];
  });
