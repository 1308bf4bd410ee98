/** Decides when and how a run is made. This file and all that only it imports are loaded when the feature is first used. */
import type { AccountAdmin, AccountLocks } from '../contracts/accounts.js';
import type { Core } from '../core/core.js';
import type { Link } from '../links/link.js';
import { userIdMatcher } from '../matrix/glob.js';
import { ShardedTable } from '../state/sharded-table.js';
import { enrol, forgetStore } from './enrolment.js';
import { Evidence } from './evidence.js';
import { carryOut, judge, objectionTo, type Verdict } from './leavers.js';
import type { Listings, Snapshots } from './listings.js';
import { Managed, RECORDS } from './records.js';
import { HasWork, type Mode, Run, type Site } from './run.js';
import { Scans } from './scans.js';
import type { AccountSyncOptions, AccountSyncReport } from './service.js';
import type { AccountSettings } from './settings.js';
import { Turns } from './turns.js';
import { updateAccounts } from './updates.js';

export interface Parts {
  readonly core: Core;
  readonly settings: AccountSettings;
  readonly admin: Link<AccountAdmin>;
  readonly mas: Link<AccountLocks> | undefined;
  readonly listings: Listings;
}

const LEASE_MS = 15_000;

export class Accounts {
  readonly #site: Site;
  readonly #listings: Listings;
  readonly #turns = new Turns();
  /** Those who are absent, and about whom the last verdict left nothing to do. */
  #settled = new Set<string>();
  #heldBack = 0;

  constructor({ listings, ...parts }: Parts) {
    const { core, settings } = parts;
    const [isDenied, isExempt] = [userIdMatcher(core.settings.auth.deny), userIdMatcher(settings.exempt)];
    const exemptionOf = (userId: string): string | undefined =>
      isDenied(userId) ? 'it is in auth.deny' : isExempt(userId) ? 'it is in accounts.exempt' : undefined;
    const scans = new Scans();
    const records = new ShardedTable(core.state, RECORDS, Managed, () => scans.noteChangedRecord());
    this.#site = { ...parts, records, scans, isDenied, exemptionOf, warned: new Set() };
    this.#listings = listings;
    const count = (test: (record: Managed) => boolean): number => [...records.copy.values()].filter(test).length;
    core.metrics.gauge('accounts_locked', 'Accounts that the kit has locked.', () =>
      count(({ locked }) => locked !== undefined),
    );
    core.metrics.gauge('accounts_held_back', 'Locks that the last run did not dare to make.', () => this.#heldBack);
  }

  async sync({
    dryRun = false,
    force = false,
    forgetStore: name,
    signal,
  }: AccountSyncOptions): Promise<AccountSyncReport> {
    const mode = { force, signal, hasTurn: () => true };
    const snapshots = await this.#listings.fresh(signal);
    const run = await (dryRun
      ? this.#pass({ ...mode, kind: 'dry' }, snapshots, name)
      : this.#act(mode, snapshots, name));
    const report = { dryRun, actions: run.actions, heldBack: [...run.heldBack] };
    return dryRun ? { ...report, unknown: await unknownAccounts(run) } : report;
  }

  /** A started kit's run. Whoever it has had its answer about is asked about again only in turn. */
  async afterListings(snapshots: Snapshots, signal: AbortSignal): Promise<void> {
    const { core, records } = this.#site;
    const hasTurn = (userId: string, isAbsent: boolean): boolean =>
      (isAbsent && !this.#settled.has(userId)) || this.#turns.has(userId);
    this.#turns.nextRun();
    const run = await this.#act({ force: false, signal, hasTurn }, snapshots);
    const open = new Set(
      run.actions.filter(({ action }) => action === 'wait' || action === 'hold').map(({ userId }) => userId),
    );
    // One who is kept may leave at any time, and is then asked about in turn. That only delays a lock.
    this.#settled = new Set([...run.absent].filter((userId) => !open.has(userId) && records.copy.has(userId)));
    for (const why of run.heldBack) core.logger[this.#heldBack > 0 ? 'error' : 'warn']({}, `accounts: ${why}`);
  }

  /** Most runs have nothing to do. Those take no lease, and write nothing. */
  async #act(mode: Omit<Mode, 'kind'>, snapshots: Snapshots, storeToForget?: string): Promise<Run> {
    const run = await this.#pass({ ...mode, kind: 'look' }, snapshots, storeToForget).catch((error: unknown) => {
      if (!(error instanceof HasWork)) throw error;
      const act = (signal: AbortSignal): Promise<Run> =>
        this.#pass({ ...mode, kind: 'act', signal }, snapshots, storeToForget);
      return this.#site.core.jobs.runOnce({ name: 'accounts', lease: LEASE_MS, run: act }, mode.signal);
    });
    this.#heldBack = (await run.summary()).heldBack?.count ?? 0;
    return run;
  }

  async #pass(mode: Mode, snapshots: Snapshots, storeToForget: string | undefined): Promise<Run> {
    const { core, records, settings } = this.#site;
    await records.sync();
    const run = new Run(this.#site, mode, new Evidence(core, snapshots, mode.signal));
    if (storeToForget !== undefined) await forgetStore(run, storeToForget);
    const weigh = async (): Promise<[Verdict[], string | undefined]> => {
      run.absent = await enrol(run);
      const verdicts = await judge(run);
      return [verdicts, await objectionTo(run, verdicts)];
    };

    let [verdicts, objection] = await weigh();
    if (
      mode.kind === 'act' &&
      verdicts.some(({ action }) => action === 'unlock' || (action === 'lock' && objection === undefined))
    ) {
      // The listings are from before the lease, and another kit may have acted on later ones.
      run.evidence = new Evidence(core, await this.#listings.fresh(mode.signal), mode.signal);
      [verdicts, objection] = await weigh();
    }
    for (const [{ name }, snapshot] of run.evidence.snapshots)
      if (typeof snapshot === 'string') run.heldBack.add(`The listing of ${name} has failed: ${snapshot}`);
    await carryOut(run, verdicts, objection);
    if (settings.update.length > 0) await updateAccounts(run);
    return run;
  }
}

/** People who left before the first run can be found only so. */
async function unknownAccounts(run: Run): Promise<string[]> {
  const { records, evidence, site } = run;
  const unknown: string[] = [];
  for (const [userId, { id, isOpen }] of await run.accounts()) {
    const isKnown =
      records.has(userId) || evidence.listedIn(userId) !== undefined || site.exemptionOf(userId) !== undefined;
    if (isOpen && !isKnown && (await evidence.ask(userId))?.is !== 'present') unknown.push(id);
  }
  return unknown;
}
