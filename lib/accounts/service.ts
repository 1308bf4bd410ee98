/** What a run did about one account, or would do. */
export interface AccountAction {
  readonly userId: string;
  /**
   * - `lock`, `unlock` and `update` change the account.
   * - `wait`: they are gone, but not yet for `grace`.
   * - `keep`: no listing has them, and there is a reason not to lock.
   * - `hold`: they may have left, and the kit has no proof or no leave to act.
   *
   * A later release may have more kinds.
   */
  readonly action: 'lock' | 'unlock' | 'update' | 'wait' | 'keep' | 'hold' | (string & {});
  readonly reason: string;
}

/** How a run went. */
export interface AccountSyncReport {
  readonly dryRun: boolean;
  readonly actions: readonly AccountAction[];
  /** Why it had to hold back, if it did, each in a sentence with its mend. */
  readonly heldBack: readonly string[];
  /** Only in a dry run: the open accounts that no store knows, or has ever listed. They are never touched. */
  readonly unknown?: readonly string[];
}

/** How to run. */
export interface AccountSyncOptions {
  /** Changes nothing, neither at the homeserver nor in the state. */
  readonly dryRun?: boolean;
  /** Locks more than `maxLocks`. It never locks without proof. */
  readonly force?: boolean;
  /** The name of a store that is gone for good, and whose word is no longer to be waited for. */
  readonly forgetStore?: string;
  readonly signal?: AbortSignal;
}

/** Keeps the homeserver's accounts in step with the stores. A started kit does so by itself, after each listing. */
export interface AccountService {
  /**
   * Lists the stores, and acts once.
   *
   * @throws UnavailableError when the homeserver or the state is down. What was done until then is in the log.
   */
  sync(options?: AccountSyncOptions): Promise<AccountSyncReport>;
}
