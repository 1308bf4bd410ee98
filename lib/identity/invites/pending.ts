import * as t from 'io-ts';
import { ShardedTable } from '../../state/sharded-table.js';
import type { State } from '../../state/state.js';
import { Invite, without } from './invite.js';

/** An invite, with the canonical e-mail address for which it waits. */
export interface Addressed {
  readonly address: string;
  readonly invite: Invite;
}

const USED_IS_KEPT_MS = 86_400_000;

const isPending = ({ status }: Invite): boolean => status !== 'ended' && status !== 'used';

/** The invites that wait, by their address. Every change is one step for all the kits on a state. */
export class PendingInvites {
  readonly #table: ShardedTable<Invite[]>;
  readonly #lifetime: number;
  /** The address for each token and each ephemeral key. */
  readonly #addresses = new Map<string, string>();
  #size = 0;

  constructor(state: State, lifetime: number | false) {
    this.#lifetime = lifetime || Infinity;
    this.#table = new ShardedTable(state, 'invites', t.array(Invite), (address, now = [], before = []) => {
      const namesOf = ({ token, linkKey }: Invite): string[] => (linkKey ? [token, linkKey] : [token]);
      const count = (invites: Invite[]): number => invites.filter(isPending).length;
      for (const name of before.flatMap(namesOf)) this.#addresses.delete(name);
      for (const name of now.flatMap(namesOf)) this.#addresses.set(name, address);
      this.#size += count(now) - count(before);
    });
  }

  /** This and the other getters go by this kit's copy, as of the last `sync`. */
  get size(): number {
    return this.#size;
  }

  /** Nor has it any that are over, but still stored. */
  get isEmpty(): boolean {
    return this.#table.copy.size === 0;
  }

  get all(): Addressed[] {
    return [...this.#table.copy.keys()].flatMap((address) => this.of(address).map((invite) => ({ address, invite })));
  }

  has(address: string): boolean {
    return this.#table.copy.has(address) && this.of(address).length > 0;
  }

  of(address: string): Invite[] {
    return this.#table.copy.get(address)?.filter((invite) => this.#isLive(invite)) ?? [];
  }

  /** By its token, or by its ephemeral key. */
  async find(name: string): Promise<Addressed | undefined> {
    await this.sync();
    const address = this.#addresses.get(name) ?? '';
    const invite = this.of(address).find(({ token, linkKey }) => token === name || linkKey === name);
    return invite && { address, invite };
  }

  expiryOf({ since }: Invite): number {
    return since + this.#lifetime;
  }

  sync(): Promise<void> {
    return this.#table.sync();
  }

  /** Resolves to whether it is new. `check` may refuse it by throwing, given the others of that address. */
  async add({ address, invite }: Addressed, check?: (others: readonly Invite[]) => void): Promise<boolean> {
    const { before, after } = await this.#table.update(address, (stored) => {
      if (stored?.some(({ token }) => token === invite.token)) return stored;
      check?.(stored?.filter((other) => this.#isLive(other)) ?? []);
      return [...(stored ?? []), invite];
    });
    if (before === after) await this.#table.announce(address);
    return before !== after;
  }

  /**
   * Changes an invite, if it is still there and `change` gives anything. That sees it as it is stored, among the others of its address,
   * and may be called several times. Resolves to what it became.
   */
  async change(
    { address, invite: { token } }: Addressed,
    change: (invite: Invite, ofAddress: readonly Invite[]) => Invite | undefined,
  ): Promise<Invite | undefined> {
    const { before, after } = await this.#table.update(address, (stored) => {
      const live = stored?.filter((each) => this.#isLive(each)) ?? [];
      const invite = live.find((each) => each.token === token);
      const changed = invite && change(invite, live);
      return changed ? stored?.map((each) => (each === invite ? changed : each)) : stored;
    });
    return before === after ? undefined : after?.find((each) => each.token === token);
  }

  /** Ends those of an address's invites that `isOver` picks, given them all. Resolves to how many there were. */
  async end(address: string, isOver: (invite: Invite, ofAddress: readonly Invite[]) => boolean): Promise<number> {
    let count = 0;
    await this.#table.update(address, (stored = []) => {
      const over = stored.filter((invite) => invite.status !== 'ended' && isOver(invite, stored));
      count = over.filter(isPending).length;
      const left = over.length === 0 ? stored : without(stored, (invite) => over.includes(invite));
      return left.length === 0 ? undefined : left;
    });
    return count;
  }

  /** Ends an invite that has been signed, and the others for its room. Resolves to whether this call did that. */
  async use({ address, invite: { token, roomId } }: Addressed): Promise<boolean> {
    const { before, after } = await this.#table.update(address, (stored) => {
      const own = stored?.find((each) => each.token === token && each.status === 'signed');
      if (!stored || !own?.claim) return stored;
      const others = without(
        stored.filter((each) => each !== own),
        (each) => each.roomId === roomId,
      );
      return [...others, { ...own, status: 'used', claim: { ...own.claim, at: Date.now() } }];
    });
    return before !== after;
  }

  /** Makes a used invite a signed one again, if `cameToNothing` has proof of that. */
  async restore(token: string, cameToNothing: (invite: Invite) => Promise<boolean>): Promise<void> {
    const address = this.#addresses.get(token) ?? '';
    const used = this.#table.copy.get(address)?.find((each) => each.token === token && each.status === 'used');
    if (!used || !(await cameToNothing(used))) return;
    const isSame = (each: Invite): boolean =>
      each.token === token && each.status === 'used' && each.claim?.at === used.claim?.at;
    await this.#table.update(address, (stored) =>
      stored?.map((each) => (isSame(each) ? { ...each, status: 'signed' } : each)),
    );
  }

  /** Resolves to how many had expired. */
  async sweep(signal: AbortSignal): Promise<number> {
    const hasExpired = (invite: Invite): boolean =>
      invite.status === 'used'
        ? Date.now() - (invite.claim?.at ?? 0) > USED_IS_KEPT_MS
        : isPending(invite) && !this.#isLive(invite);
    let count = 0;
    for (const [address, invites] of [...this.#table.copy])
      if (!signal.aborted && invites.some(hasExpired)) count += await this.end(address, hasExpired);
    return count;
  }

  #isLive(invite: Invite): boolean {
    return isPending(invite) && Date.now() < this.expiryOf(invite);
  }
}
