import type { UnavailableError } from '../contracts/errors.js';
import type { Probe } from './probe.js';

export interface Failure {
  readonly error: UnavailableError;
  /** It took all the time that it had. */
  readonly isLate: boolean;
}

interface Hooks {
  /** Runs a probe, and resolves to its failure if it has one. */
  attempt(probe: Probe): Promise<Failure | undefined>;
  onChange(isOpen: boolean): void;
  onRecovery(): void;
}

const FAILURES_BEFORE_PROBE = 3;
const PAUSE_MS = 1000;
const LONG_PAUSE_MS = 10_000;

/**
 * One user's failures never open it: they only set off a probe. It opens
 *
 * - while the probe gets no answer;
 * - for a moment if the probe fails and so did two users. By itself that may only mean that the backend dislikes the probe;
 * - for a while if the probe works but two users got no answer, since not every call can be probed.
 *
 * Meanwhile a few calls are made all the same, with nobody waiting for them, and one that works closes it.
 */
export class Breaker {
  /** What to throw in place of a call, while it is open. */
  refusal: UnavailableError | undefined;
  readonly #hooks: Hooks;
  readonly #failedFor = new Set<string | undefined>();
  readonly #lateFor = new Set<string | undefined>();
  /** For those who have failed and for the others, so that the former cannot take every turn. */
  readonly #nextTrial = { failed: 0, others: 0 };
  #failures = 0;
  #successes = 0;
  /** A call has worked while the probe hung. */
  #doubtsProbe = false;
  #isBusy = false;
  #isStopped = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(hooks: Hooks) {
    this.#hooks = hooks;
  }

  /** Whether a call that is refused should be made in the background. */
  wantsTrial(requester: string | undefined): boolean {
    const turn = this.#failedFor.has(requester) ? 'failed' : 'others';
    const now = performance.now();
    if (now < this.#nextTrial[turn]) return false;
    this.#nextTrial[turn] = now + PAUSE_MS;
    return true;
  }

  succeeded(): void {
    this.#successes++;
    if (this.#failures > 0 || this.refusal) this.#close();
  }

  failed(requester: string | undefined, { error, isLate }: Failure, probe: Probe): void {
    if (this.refusal) return;
    if (this.#failedFor.size < 2) this.#failedFor.add(requester);
    if (isLate && this.#lateFor.size < 2) this.#lateFor.add(requester);
    if (++this.#failures < FAILURES_BEFORE_PROBE || this.#isBusy) return;
    this.#isBusy = true;
    void this.#examine(probe, error);
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  async #examine(probe: Probe, reason: UnavailableError, successes = this.#successes): Promise<void> {
    const failure = await this.#hooks.attempt(probe);
    if (this.#isStopped) return;
    const hasWorked = successes !== this.#successes;
    if (!failure || (hasWorked && failure.isLate)) this.#doubtsProbe = failure !== undefined;
    // A call without a requester may be anybody's.
    const areTwo = (users: Set<string | undefined>): boolean => users.size === 2 && !users.has(undefined);
    const rest = (ms: number, then: () => void): void => void (this.#timer = setTimeout(then, ms).unref());
    const finish = (): void => {
      this.#isBusy = false;
      if (this.refusal) this.#close();
    };

    if (hasWorked) rest(PAUSE_MS, finish);
    else if (failure?.isLate && (!this.#doubtsProbe || areTwo(this.#failedFor))) {
      this.#set(failure.error);
      rest(PAUSE_MS, () => void this.#examine(probe, reason, successes));
    } else if (failure && areTwo(this.#failedFor)) {
      this.#set(failure.error);
      rest(PAUSE_MS, finish);
    } else if (!failure && !this.refusal && areTwo(this.#lateFor)) {
      this.#set(reason);
      rest(LONG_PAUSE_MS, finish);
    } else {
      if (!failure && this.refusal) this.#hooks.onRecovery();
      if (this.refusal) this.#close();
      rest(PAUSE_MS, finish);
    }
  }

  #set(refusal: UnavailableError | undefined): void {
    if (!refusal !== !this.refusal) this.#hooks.onChange(refusal !== undefined);
    this.refusal = refusal;
  }

  #close(): void {
    this.#set(undefined);
    this.#failures = 0;
    this.#failedFor.clear();
    this.#lateFor.clear();
  }
}
