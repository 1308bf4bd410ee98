import type { AccountAction, AccountSyncOptions, AccountSyncReport } from '../../lib/accounts/service.js';
import type { Logger } from '../../lib/contracts/logger.js';
import type { KitOptions } from '../../lib/options.js';
import { printable } from '../../lib/runtime/message.js';
import { withKit } from './with-kit.js';

export interface SyncFlags extends Omit<AccountSyncOptions, 'signal'> {
  readonly json?: boolean;
}

/** What was done, and what would be. */
const WORDS: Record<AccountAction['action'], readonly [string, string]> = {
  lock: ['locked', 'would lock'],
  unlock: ['unlocked', 'would unlock'],
  update: ['updated', 'would update'],
  wait: ['waiting', 'would wait'],
  keep: ['kept', 'would keep'],
  hold: ['held back', 'would hold'],
};

function linesOf({ dryRun, actions, heldBack, unknown = [] }: AccountSyncReport): string[] {
  const done = actions.map(
    ({ userId, action, reason }) => `${(WORDS[action]?.[dryRun ? 1 : 0] ?? action).padEnd(13)}${userId}: ${reason}`,
  );
  const heading =
    'No store knows these accounts, so the kit will never touch them. Lock by hand those whose owner has left:';
  return [
    ...(done.length > 0 ? done : ['Nothing to do.']),
    ...(unknown.length > 0 ? ['', heading, ...unknown.map((userId) => `  ${userId}`)] : []),
    ...heldBack.flatMap((why) => ['', `HELD BACK: ${why}`]),
    ...(dryRun ? ['', 'This was a dry run. Nothing was changed.'] : []),
  ];
}

/** Resolves to the exit status. */
export async function sync(options: KitOptions, logger: Logger, flags: SyncFlags): Promise<number> {
  return withKit(options, logger, async ({ kit }) => {
    const report = await kit.accounts.sync(flags);
    for (const why of report.heldBack) logger.warn({}, `accounts: ${why}`);
    console.log(flags.json ? JSON.stringify(report) : linesOf(report).map(printable).join('\n'));
    return report.heldBack.length > 0 ? 1 : 0;
  });
}
