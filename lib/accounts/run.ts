import type { AccountAdmin, AccountLocks } from '../contracts/accounts.js';
import type { CallContext } from '../contracts/call.js';
import type { Core } from '../core/core.js';
import type { Link } from '../links/link.js';
import { lowerAscii } from '../matrix/user-id.js';
import { Pacer } from '../runtime/pacer.js';
import type { ShardedTable } from '../state/sharded-table.js';
import type { Evidence } from './evidence.js';
import { type Managed, SUMMARY, Summary } from './records.js';
import type { Scans } from './scans.js';
import type { AccountAction } from './service.js';
import type { AccountSettings } from './settings.js';

/** What the runs of one kit share. */
export interface Site {
  readonly core: Core;
  readonly settings: AccountSettings;
  readonly admin: Link<AccountAdmin>;
  readonly mas: Link<AccountLocks> | undefined;
  readonly records: ShardedTable<Managed>;
  readonly scans: Scans;
  isDenied(userId: string): boolean;
  /** Why an ID is never touched, if it is in `auth.deny` or `exempt`. */
  exemptionOf(userId: string): string | undefined;
  /** What has been warned of, and need not be again at each run. */
  readonly warned: Set<string>;
}

/** Thrown by a run that only looks, at the first thing that it would change. */
export class HasWork extends Error {}

export interface Mode {
  /** A `look` finds out, without the lease and without a write, whether there is anything to do. */
  readonly kind: 'look' | 'dry' | 'act';
  readonly force: boolean;
  readonly signal: AbortSignal | undefined;
  /** Whether to ask again about somebody of whom no listing has news. That is spread over the runs of a started kit. */
  hasTurn(userId: string, isAbsent: boolean): boolean;
}

export type Change = (record: Managed | undefined) => Managed | undefined;

/** One pass over the accounts. Whatever changes something goes through here, and so follows the mode. */
export class Run {
  readonly site: Site;
  readonly mode: Mode;
  readonly actions: AccountAction[] = [];
  readonly heldBack = new Set<string>();
  evidence: Evidence;
  /** The records that no listing has. */
  absent: ReadonlySet<string> = new Set();
  /** In a dry run, what would have been written. */
  readonly #pretended = new Map<string, Managed | undefined>();
  #accounts: Promise<ReadonlyMap<string, { id: string; isOpen: boolean }>> | undefined;

  constructor(site: Site, mode: Mode, evidence: Evidence) {
    this.site = site;
    this.mode = mode;
    this.evidence = evidence;
  }

  get records(): ReadonlyMap<string, Managed> {
    const { copy } = this.site.records;
    if (this.#pretended.size === 0) return copy;
    return new Map(
      [...new Map([...copy, ...this.#pretended])].filter((entry): entry is [string, Managed] => entry[1] !== undefined),
    );
  }

  /** The IDs of the records that pass a test, which must go by the record and the listings alone. `name` stands for the test. */
  where(name: string, test: (userId: string, record: Managed) => boolean): Promise<readonly string[]> {
    const scan = async (): Promise<string[]> => {
      const [pacer, found] = [new Pacer(this.mode.signal), [] as string[]];
      let count = 0;
      for (const [userId, record] of this.records) {
        if (test(userId, record)) found.push(userId);
        if (++count % 1024 === 0 && pacer.due) await pacer.rest();
      }
      return found;
    };
    return this.#pretended.size > 0 ? scan() : this.site.scans.of(name, this.evidence, scan);
  }

  /** The homeserver's accounts, by their ID in small letters. They are listed once, and only if they are needed. */
  accounts(): Promise<ReadonlyMap<string, { id: string; isOpen: boolean }>> {
    const { admin } = this.site;
    const list = async (): Promise<Map<string, { id: string; isOpen: boolean }>> => {
      const accounts = new Map<string, { id: string; isOpen: boolean }>();
      await this.call(admin, 'account listing', async (context) => {
        for await (const { id, inactive } of admin.target.accounts.list(context)) {
          const key = lowerAscii(id.slice(0, id.indexOf(':'))) + id.slice(id.indexOf(':'));
          if (key === id || !accounts.has(key)) accounts.set(key, { id, isOpen: !inactive });
        }
      });
      return accounts;
    };
    return (this.#accounts ??= list());
  }

  /** Without a time limit of ours, since such a call may have to wait its turn. */
  call<T>(link: Link<unknown>, operation: string, work: (context: CallContext) => Promise<T>): Promise<T> {
    return link.call(operation, { signal: this.mode.signal, timeout: Infinity }, work);
  }

  /** Gives `undefined` in a dry run. */
  async change<T>(work: () => Promise<T>): Promise<T | undefined> {
    if (this.mode.kind === 'look') throw new HasWork();
    this.mode.signal?.throwIfAborted();
    return this.mode.kind === 'act' ? work() : undefined;
  }

  async write(changes: ReadonlyMap<string, Change>): Promise<void> {
    if (changes.size === 0) return;
    const { records } = this.site;
    await this.change(() => records.updateAll(changes));
    if (this.mode.kind !== 'dry') return;
    for (const [userId, change] of changes)
      this.#pretended.set(
        userId,
        change(this.#pretended.has(userId) ? this.#pretended.get(userId) : records.copy.get(userId)),
      );
  }

  async summary(): Promise<Summary> {
    return (await this.site.core.state.get(SUMMARY, Summary)) ?? {};
  }

  async summarise<K extends keyof Summary>(key: K, value: Summary[K]): Promise<void> {
    if (JSON.stringify((await this.summary())[key]) === JSON.stringify(value)) return;
    await this.change(() => this.site.core.state.update(SUMMARY, Summary, (old) => ({ ...old, [key]: value })));
  }

  warnOnce(message: string): void {
    const { warned, core } = this.site;
    if (!warned.has(message)) core.logger.warn({}, `accounts: ${message}`);
    warned.add(message);
  }

  /** What has changed an account is also one line of the log. */
  note(userId: string, action: AccountAction['action'], reason: string): void {
    this.actions.push({ userId, action, reason });
    const verb = ({ lock: 'locked', unlock: 'unlocked', update: 'updated' } as Record<string, string | undefined>)[
      action
    ];
    if (verb && this.mode.kind === 'act')
      this.site.core.logger.info({ userId, action }, `accounts: ${verb} ${userId}: ${reason}`);
  }
}

/** Changes some fields of a record, if it is still there. */
export const withFields =
  (fields: Partial<Managed>): Change =>
  (record) =>
    record && { ...record, ...fields };
