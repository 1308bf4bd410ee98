/** An invite that waits for its address to get an owner. */
export interface PendingInvite {
  /** As in the room's `m.room.third_party_invite` event. It is no secret. */
  readonly token: string;
  readonly address: string;
  readonly roomId: string;
  readonly sender: string;
  readonly storedAt: Date;
  readonly expiresAt: Date | undefined;
  /**
   * - `mailing`: its mail has not gone out yet.
   * - `waiting`: for an owner, or for its link to be used.
   * - `signed`: its link has been opened, and that account has not joined yet.
   * - `unconfirmed`: the homeserver has been told of its owner, and the answer is not known.
   * - `failed`: the homeserver has failed too often.
   *
   * A later release may have more kinds.
   */
  readonly status: 'mailing' | 'waiting' | 'signed' | 'unconfirmed' | 'failed' | (string & {});
}

/** The invites by e-mail address that have not reached anybody yet. */
export interface InviteService {
  /** The oldest first. */
  list(): Promise<PendingInvite[]>;
  /** Ends the invite with this token, or all for this address. Resolves to how many there were. */
  withdraw(tokenOrAddress: string): Promise<number>;
  /**
   * Lets an `unconfirmed` or `failed` invite be sent again, and resolves to whether there was one. Look into the room first: if the
   * person has joined, this throws them out until they accept again.
   */
  retry(token: string): Promise<boolean>;
}
