import { InvalidInputError } from '../../lib/contracts/errors.js';
import type { Logger } from '../../lib/contracts/logger.js';
import type { InviteService, PendingInvite } from '../../lib/identity/invite-service.js';
import type { KitOptions } from '../../lib/options.js';
import { printable } from '../../lib/runtime/message.js';
import { withKit } from './with-kit.js';

export type InviteAction = (invites: InviteService) => Promise<void>;

const minuteOf = (date: Date): string => `${date.toISOString().slice(0, 16).replace('T', ' ')} UTC`;

const describe = ({ token, address, roomId, sender, storedAt, expiresAt, status }: PendingInvite): string[] => [
  `${address}: ${status}`,
  `  from ${sender} to ${roomId}`,
  `  stored ${minuteOf(storedAt)}, ${expiresAt ? `expires ${minuteOf(expiresAt)}` : 'never expires'}`,
  `  token ${token}`,
];

export const list =
  (json: boolean): InviteAction =>
  async (invites) => {
    const all = await invites.list();
    if (json) console.log(JSON.stringify({ invites: all }));
    else console.log(all.flatMap(describe).map(printable).join('\n') || 'No invite is waiting.');
  };

export const withdraw =
  (tokenOrAddress: string): InviteAction =>
  async (invites) => {
    const count = await invites.withdraw(tokenOrAddress);
    if (count === 0)
      throw new InvalidInputError('No invite with that token or address is waiting. See "invites list".');
    console.log(`Withdrawn: ${count}. The room goes on showing an invite until a member revokes it there.`);
  };

export const retry =
  (token: string): InviteAction =>
  async (invites) => {
    if (!(await invites.retry(token)))
      throw new InvalidInputError('No invite with that token has failed, or has been unconfirmed for two minutes.');
    console.log('"serve" will send it again in its next round.');
  };

/** Safe beside `serve`, on the same state. */
export async function actOnInvites(options: KitOptions, logger: Logger, action: InviteAction): Promise<void> {
  await withKit(options, logger, ({ kit }) => action(kit.invites));
}
