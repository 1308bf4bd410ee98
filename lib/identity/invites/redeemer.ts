import pLimit from 'p-limit';
import { UnavailableError } from '../../contracts/errors.js';
import type { Federation, Homeserver } from '../../contracts/homeserver.js';
import { type Link, orOutage } from '../../links/link.js';
import { domainOf } from '../../matrix/user-id.js';
import { Alarm, backoff } from '../../runtime/alarm.js';
import { messageOf } from '../../runtime/message.js';
import { publicKeyOf, signed } from '../signing.js';
import type { Site } from '../site.js';
import { type Invite, isUnconfirmed, mayAct, SETTLES_WITHIN_MS } from './invite.js';
import type { Addressed, PendingInvites } from './pending.js';

const ADDRESSES_AT_ONCE = 100;
const CALLS_AT_ONCE = 4;
// The homeserver may have to ask another one.
const CALL_TIMEOUT_MS = 60_000;
// Synapse writes the room's event only after `store-invite` has answered, and refuses the invite until then.
const EVENT_WRITTEN_WITHIN_MS = 30_000;
const MAX_FAILURES = 20;

/**
 * Turns invites into ordinary ones once their address has an owner. A homeserver that is told twice throws the member out of the
 * room. So an invite is claimed in the state before the call, and is freed only by proof that the call did nothing.
 */
export class Redeemer {
  readonly #site: Site;
  readonly #pending: PendingInvites;
  readonly #homeserver: Link<Homeserver>;
  readonly #federation: Federation;
  /** When to look at each address. */
  readonly #due = new Map<string, number>();
  readonly #alarm: Alarm;
  #outages = 0;

  constructor(site: Site, pending: PendingInvites, homeserver: Link<Homeserver>, federation: Federation) {
    this.#site = site;
    this.#pending = pending;
    this.#homeserver = homeserver;
    this.#federation = federation;
    this.#alarm = new Alarm(
      () => this.#run(),
      (error) => site.core.logger.debug({}, `invites: will be tried again: ${messageOf(error)}`),
    );
  }

  /** The address may have gained an owner. */
  consider(address: string, inMs = 0): void {
    this.#due.set(address, Math.min(Date.now() + inMs, this.#due.get(address) ?? Infinity));
    this.#alarm.ringIn(inMs);
  }

  /** Resolves when the calls in flight have been answered and recorded. */
  stop(): Promise<void> {
    return this.#alarm.stop();
  }

  async #run(): Promise<number> {
    const addresses = [...this.#due]
      .filter(([, at]) => at <= Date.now())
      .slice(0, ADDRESSES_AT_ONCE)
      .map(([address]) => address);
    for (const address of addresses) this.#due.delete(address);
    const owners = await this.#site.ownersOf(addresses).catch((error: unknown) => {
      for (const address of addresses) this.#due.set(address, 0);
      throw error;
    });

    const failed: string[] = [];
    await pLimit(CALLS_AT_ONCE).map(owners, async ([address, owner]) => {
      if ((await orOutage(this.#redeemAll(address, owner))) instanceof UnavailableError) failed.push(address);
    });
    if (owners.size > 0) this.#outages = failed.length > 0 ? this.#outages + 1 : 0;
    for (const address of failed) this.consider(address, backoff(this.#outages, 1000, 60_000));
    return [...this.#due.values()].reduce((first, at) => Math.min(first, at), Infinity) - Date.now();
  }

  /** The newest first, since an older one for the same room may have been revoked. */
  async #redeemAll(address: string, owner: string): Promise<void> {
    for (const { token } of this.#pending.of(address).toReversed()) {
      const invite = this.#pending.of(address).find((each) => each.token === token);
      if (!invite || this.#alarm.isStopped) continue;
      const wait = (invite.retry?.dueAt ?? 0) - Date.now();
      if (isUnconfirmed(invite)) await this.#settle({ address, invite });
      else if (invite.status !== 'waiting') continue;
      else if (wait > 0) this.consider(address, wait);
      else if (mayAct(invite, this.#pending.of(address))) await this.#redeem({ address, invite }, owner);
    }
  }

  async #redeem(addressed: Addressed, userId: string): Promise<void> {
    const { address, invite } = addressed;
    const { token, roomId, sender, importedKey } = invite;
    const { keys, name } = this.#site;
    const server = await this.#liveServerFor(sender);
    if ((await this.#membership(roomId, userId)) === 'join')
      return this.#finish(addressed, `${userId} is in it already`);
    const key = await keys.find(({ seed }) => importedKey === undefined || publicKeyOf(seed) === importedKey);
    if (!key) throw this.#homeserver.failure('invite', new Error('the key of an imported invite is not in the state'));

    const claimed = await this.#pending.change(addressed, (stored, all) =>
      stored.status === 'waiting' && mayAct(stored, all) && (stored.retry?.dueAt ?? 0) <= Date.now()
        ? { ...stored, status: 'sending', claim: { userId, at: Date.now() } }
        : undefined,
    );
    if (!claimed) return;
    const proof = signed({ mxid: userId, token }, name, key);
    const outcome = await orOutage(
      this.#homeserver.call('invite', { timeout: CALL_TIMEOUT_MS, personal: [address] }, (context) =>
        this.#federation.deliverInvite(server, { address, userId, roomId, sender, signed: proof }, context),
      ),
    );
    if (outcome === 'done') return this.#finish(addressed, `${userId} is invited`);
    if (!(outcome instanceof UnavailableError)) return this.#free({ address, invite: claimed }, outcome);
    this.#log('warn', invite, `it is not known whether ${userId} was invited, so it is not sent again`);
    this.consider(address, SETTLES_WITHIN_MS);
  }

  /** The sender's, which is in the room. It is asked first, so that no invite is claimed for a server that is down. */
  async #liveServerFor(sender: string): Promise<string> {
    const server = domainOf(sender);
    const keysOf = (name: string): Promise<unknown> =>
      this.#homeserver.call('keys', { key: name }, (context) => this.#federation.keysOf(name, context));
    if ((await keysOf(server)) !== 'unknown-server') return server;
    await keysOf(this.#site.core.realm.domain);
    return this.#site.core.realm.domain;
  }

  /** `undefined` if the kit has no way to tell. An outage is thrown, since it must not pass for that. */
  #membership(roomId: string, userId: string): Promise<string | undefined> {
    return this.#homeserver.call('membership', {}, async (context) =>
      this.#federation.membershipOf?.(roomId, userId, context),
    );
  }

  /** The answer to a call was lost. The room itself may show what came of it. */
  async #settle(addressed: Addressed): Promise<void> {
    const { roomId, claim } = addressed.invite;
    const membership = claim && (await this.#membership(roomId, claim.userId));
    if (membership === 'none') await this.#free(addressed, { isFinal: false, reason: 'its answer was lost' });
    else if (membership === 'invite' || membership === 'join') await this.#finish(addressed, 'it had arrived');
  }

  /** For an invite that is known to have done nothing. */
  async #free(addressed: Addressed, { isFinal, reason }: { isFinal: boolean; reason: string }): Promise<void> {
    const { address, invite } = addressed;
    if (isFinal && Date.now() - invite.since > EVENT_WRITTEN_WITHIN_MS) {
      await this.#pending.end(address, ({ token }) => token === invite.token);
      this.#log('warn', invite, `the homeserver refused it, so it is dropped: ${reason}`);
      return;
    }
    const attempts = (invite.retry?.attempts ?? 0) + 1;
    const [pause, status] = [
      backoff(attempts, 250, 3_600_000),
      attempts < MAX_FAILURES ? 'waiting' : 'failed',
    ] as const;
    await this.#pending.change(addressed, ({ claim, ...stored }) =>
      claim?.at === invite.claim?.at
        ? { ...stored, status, retry: { attempts, dueAt: Date.now() + pause } }
        : undefined,
    );
    if (!isFinal)
      this.#log('warn', invite, `${status === 'failed' ? 'given up' : 'it will be tried again'}: ${reason}`);
    this.consider(address, pause);
  }

  async #finish({ address, invite }: Addressed, how: string): Promise<void> {
    await this.#pending.end(address, ({ roomId }) => roomId === invite.roomId);
    this.#log('info', invite, how);
  }

  #log(level: 'info' | 'warn', { roomId, sender }: Invite, what: string): void {
    this.#site.core.logger[level]({ roomId, sender }, `invite from ${sender} to ${roomId}: ${what}`);
  }
}
