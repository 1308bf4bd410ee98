import { Alarm } from '../../runtime/alarm.js';
import { messageOf } from '../../runtime/message.js';
import type { Site } from '../site.js';
import type { PendingInvites } from './pending.js';
import type { Redeemer } from './redeemer.js';

// A store that can list its addresses shows them all at each listing. This bounds what the others are asked.
const ADDRESSES_PER_ROUND = 1000;
const ADDRESSES_PER_CALL = 100;
const LEASE_MS = 10_000;

/** Now and then, on one kit at a time: drops the invites that have expired, and asks who has gained an owner. */
export class Watcher {
  readonly #site: Site;
  readonly #pending: PendingInvites;
  readonly #redeemer: Redeemer | undefined;
  readonly #alarm: Alarm;
  readonly #stopped = new AbortController();
  /** Where the last round ended. */
  #position = 0;

  constructor(site: Site, pending: PendingInvites, redeemer: Redeemer | undefined) {
    this.#site = site;
    this.#pending = pending;
    this.#redeemer = redeemer;
    this.#alarm = new Alarm(
      () => this.#run(),
      (error) => site.core.logger.debug({}, `invites: the round will be tried again: ${messageOf(error)}`),
    );
  }

  start(): void {
    this.#alarm.ringIn(0);
  }

  stop(): Promise<void> {
    this.#stopped.abort();
    return this.#alarm.stop();
  }

  async #run(): Promise<number> {
    const { core, settings } = this.#site;
    await this.#pending.sync();
    const job = { name: 'invites', lease: LEASE_MS, run: (signal: AbortSignal) => this.#round(signal) };
    if (!this.#pending.isEmpty) await core.jobs.runOnce(job, this.#stopped.signal);
    return settings.invites.interval;
  }

  async #round(signal: AbortSignal): Promise<void> {
    const expired = await this.#pending.sweep(signal);
    if (expired > 0) this.#site.core.logger.info({ expired }, `invites: ${expired} expired`);

    const newestFirst = this.#pending.all.sort((a, b) => b.invite.since - a.invite.since);
    // These had an owner when a kit last looked, perhaps one that has died since.
    for (const { address, invite } of newestFirst)
      if (invite.status === 'sending' || (invite.status === 'waiting' && invite.retry))
        this.#redeemer?.consider(address);
    const addresses = [...new Set(newestFirst.map(({ address }) => address))];
    const start = this.#position < addresses.length ? this.#position : 0;
    const end = Math.min(addresses.length, start + ADDRESSES_PER_ROUND);
    for (let from = start; from < end; from += ADDRESSES_PER_CALL) {
      const owners = await this.#site.ownersOf(addresses.slice(from, from + ADDRESSES_PER_CALL), signal);
      for (const address of owners.keys()) this.#redeemer?.consider(address);
    }
    this.#position = start + ADDRESSES_PER_ROUND;
  }
}
