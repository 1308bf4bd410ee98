/** Locks the accounts of those who have left, and unlocks them when they return. */
import pLimit from 'p-limit';
import type { AccountStatus } from '../contracts/accounts.js';
import { nameIn } from './evidence.js';
import type { Managed } from './records.js';
import { type Change, type Run, withFields } from './run.js';
import type { AccountAction } from './service.js';
import { mostLocks } from './settings.js';

/** What is to be done about one person. */
export interface Verdict extends Partial<Omit<AccountAction, 'userId'>> {
  readonly userId: string;
  readonly account?: string;
  readonly change?: Change;
  /** A `hold` that will not pass by itself. */
  readonly isLasting?: boolean;
}

const QUESTIONS_AT_ONCE = 4;
const NO_MAS =
  'Synapse is under Matrix Authentication Service, where its own lock does nothing, so nobody is locked. Set accounts.mas.';

const forget: Change = () => undefined;
const timeOf = (ms: number): string => `${new Date(ms).toISOString().slice(0, 19)}Z`;

/** By the homeserver, and by MAS if locks are there. */
async function statusOf(run: Run, account: string): Promise<AccountStatus | undefined> {
  const { admin, mas } = run.site;
  const own = await run.call(admin, 'account', (context) => admin.target.get(account, context));
  if (!own || !mas) return own;
  const there = await run.call(mas, 'account', (context) => mas.target.get(account, context));
  return there && { ...there, protectedAs: own.protectedAs ?? there.protectedAs };
}

function verdictOnPresent(
  run: Run,
  userId: string,
  { locked, goneSince }: Managed,
  reason: string,
): Verdict | undefined {
  // To deny somebody is meant to keep them out, and an unlock would bring their old sessions back.
  if (locked !== undefined)
    return run.site.isDenied(userId) ? undefined : { userId, account: locked, action: 'unlock', reason };
  return goneSince === undefined ? undefined : { userId, change: withFields({ goneSince: undefined }) };
}

async function verdictOnAbsent(run: Run, userId: string, record: Managed): Promise<Verdict | undefined> {
  const { site, evidence } = run;
  const { leavers, grace } = site.settings;
  const exemption = site.exemptionOf(userId);
  if (exemption !== undefined)
    return verdictOnPresent(run, userId, record, exemption) ?? { userId, action: 'keep', reason: exemption };
  if (leavers !== 'lock' && record.locked === undefined) return undefined;

  const presence = await evidence.presenceOf(userId, record.stores);
  if (presence.is === 'present')
    return { userId, action: 'keep', reason: presence.where, ...verdictOnPresent(run, userId, record, presence.where) };
  if (leavers !== 'lock' || record.stores.length === 0) return undefined;
  if (presence.is === 'unproven')
    return record.locked === undefined
      ? { userId, action: 'hold', reason: presence.why, isLasting: presence.isLasting }
      : undefined;

  const since = record.goneSince ?? presence.until;
  const reason = `gone from ${[...new Set(record.stores.map(nameIn))].join(' and ')} since ${timeOf(since)}`;
  const change = record.goneSince === undefined ? withFields({ goneSince: since }) : undefined;
  const account = record.locked ?? (await run.accounts()).get(userId)?.id;
  // Whoever gets this ID later is not managed until a store lists them.
  if (account === undefined) return { userId, change: forget };
  // By the listings' own time, so that an old listing proves nothing more as the clock goes on.
  if (grace > 0 && presence.from < since + grace)
    return { userId, action: 'wait', reason: `${reason}, and to be locked after ${timeOf(since + grace)}`, change };

  const status = await statusOf(run, account);
  // A deactivated account can be opened again, and would then still have our lock.
  if (status?.isDeactivated && record.locked !== undefined) return undefined;
  if (!status || status.isDeactivated) return { userId, change: forget };
  if (status.protectedAs !== undefined)
    return { userId, action: 'keep', reason: `${reason}, but ${status.protectedAs}`, change };
  if (!status.isLocked) return { userId, account, action: 'lock', reason, change };
  return record.locked === undefined
    ? { userId, action: 'keep', reason: 'somebody else has locked it', change }
    : undefined;
}

/** Reads, and changes nothing. */
export async function judge(run: Run): Promise<Verdict[]> {
  const { records, evidence, mode, absent } = run;
  const verdicts: (Verdict | undefined)[] = [];
  const [toAsk, others]: [[string, Managed][], [string, Managed][]] = [[], []];
  const marked = await run.where(
    'marked',
    (_, { locked, goneSince }) => locked !== undefined || goneSince !== undefined,
  );
  for (const userId of new Set([...absent, ...marked])) {
    const record = records.get(userId);
    if (!record) continue;
    if (!absent.has(userId))
      verdicts.push(
        verdictOnPresent(run, userId, record, `${evidence.listedIn(userId) ?? 'a store'} lists them again`),
      );
    else if (mode.hasTurn(userId, true)) toAsk.push([userId, record]);
    else if (record.locked === undefined) others.push([userId, record]);
  }
  const ask = (some: [string, Managed][]): Promise<(Verdict | undefined)[]> =>
    pLimit(QUESTIONS_AT_ONCE).map(some, ([userId, record]) => verdictOnAbsent(run, userId, record));
  let asked = await ask(toAsk);
  // Or a great many would be found gone a few at a time, and each batch would stay under maxLocks.
  if (asked.some((verdict) => verdict?.action === 'lock' || (verdict?.action === 'wait' && verdict.change)))
    asked = [...asked, ...(await ask(others))];
  return [...verdicts, ...asked].filter((verdict) => verdict !== undefined);
}

/** Why none of these locks may be made, if that is so. */
export async function objectionTo(run: Run, verdicts: readonly Verdict[]): Promise<string | undefined> {
  const { admin, mas, settings } = run.site;
  const count = verdicts.filter(({ action }) => action === 'lock').length;
  if (
    settings.leavers === 'lock' &&
    !mas &&
    (await run.call(admin, 'MAS check', (context) => admin.target.isUnderMas(context)))
  )
    return NO_MAS;
  if (count === 0 || run.mode.force) return undefined;
  const { unreadable: before = {} } = await run.summary();
  const garbled = run.evidence.finished.find(({ store, unreadable }) => unreadable > (before[store.name] ?? 0));
  if (garbled)
    return `More entries of ${garbled.store.name} than before have no usable ID, and may be those who seem to have left, so nobody is locked. "check" names one. Mend them, or run "sync --force".`;
  const [accounts, { records }] = [await run.accounts(), run];
  const managed = [...accounts].filter(([userId, { isOpen }]) => isOpen && records.has(userId)).length;
  const most = mostLocks(settings, managed);
  return count <= most
    ? undefined
    : `${count} of ${managed} accounts would be locked, and accounts.maxLocks allows ${most}, so none is. Read "sync --dry-run". If they have all left, run "sync --force".`;
}

async function setLocked(run: Run, account: string, isLocked: boolean): Promise<void> {
  const locks = run.site.mas ?? run.site.admin;
  await run.change(() => run.call(locks, 'lock', (context) => locks.target.setLocked(account, isLocked, context)));
}

async function lock(run: Run, { userId, account = '', reason = '' }: Verdict): Promise<void> {
  // It may have been a while since the verdict, and a lock that somebody else has set meanwhile is not ours.
  const status = run.mode.kind === 'act' ? await statusOf(run, account) : { isLocked: false };
  if (!status || status.isLocked) return;
  await run.write(new Map([[userId, withFields({ locked: account })]]));
  await setLocked(run, account, true);
  run.note(account, 'lock', reason);
}

async function unlock(run: Run, { userId, account = '', reason = '' }: Verdict): Promise<void> {
  const status = await statusOf(run, account);
  if (status?.isLocked && status.isDeactivated) return;
  if (status?.isLocked) {
    await setLocked(run, account, false);
    run.note(account, 'unlock', reason);
  }
  await run.write(new Map([[userId, withFields({ locked: undefined, goneSince: undefined })]]));
}

/** While somebody is in doubt, a rise is not taken for the usual state of a store. */
async function noteUnreadable(run: Run, isInDoubt: boolean): Promise<void> {
  const counts = new Map(Object.entries((await run.summary()).unreadable ?? {}));
  for (const { store, unreadable } of run.evidence.finished)
    if (!isInDoubt || unreadable < (counts.get(store.name) ?? 0)) counts.set(store.name, unreadable);
  const some = [...counts].filter(([, count]) => count > 0);
  await run.summarise('unreadable', some.length === 0 ? undefined : Object.fromEntries(some));
}

export async function carryOut(run: Run, verdicts: readonly Verdict[], objection: string | undefined): Promise<void> {
  await run.write(new Map(verdicts.flatMap(({ userId, change }) => (change ? [[userId, change]] : []))));
  const count = verdicts.filter(({ action }) => action === 'lock').length;
  const stuck = verdicts.filter(({ isLasting }) => isLasting);
  const why = objection ?? (stuck[0] && `Some people may have left, but ${stuck[0].reason ?? ''}`);
  await run.summarise(
    'heldBack',
    why === undefined ? undefined : { count: stuck.length + (objection === undefined ? 0 : count), why },
  );
  await noteUnreadable(
    run,
    !run.mode.force && verdicts.some(({ action }) => action === 'lock' || action === 'wait' || action === 'hold'),
  );
  if (objection !== undefined) run.heldBack.add(objection);

  // Those who are locked out by mistake come first.
  for (const verdict of verdicts) if (verdict.action === 'unlock') await unlock(run, verdict);
  for (const verdict of verdicts) {
    const { userId, action, reason = '' } = verdict;
    if (action === 'hold') run.heldBack.add(`Some people may have left, but ${reason}`);
    if (action === 'lock' && objection === undefined) await lock(run, verdict);
    else if (action && action !== 'unlock') run.note(userId, action === 'lock' ? 'hold' : action, reason);
  }
}
