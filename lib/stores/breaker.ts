import type { CallContext, Realm } from '../contracts/call.js';
import type { UnavailableError } from '../contracts/errors.js';
import type { MatrixUser } from '../contracts/people.js';

/** A harmless call of the kit's own, in which no user has any say. */
export interface Probe {
  readonly timeout?: number;
  readonly run: (context: CallContext) => Promise<unknown>;
}

/** Who and what a probe asks about. */
export const PROBE_NAME = 'matrix-identity-kit-probe';
export const PROBE_ADDRESS = { medium: 'email', address: `${PROBE_NAME}@example.invalid` };

export const probeUser = ({ domain }: Realm): MatrixUser => ({
  userId: `@${PROBE_NAME}:${domain}`,
  localpart: PROBE_NAME,
  username: PROBE_NAME,
  domain,
});

interface Hooks {
  /** Runs a probe, and resolves to its failure if it has one. */
  attempt(probe: Probe): Promise<UnavailableError | undefined>;
  onChange(isOpen: boolean): void;
  onRecovery(): void;
}

const FAILURES_BEFORE_PROBE = 3;
const PAUSE_MS = 1000;
const SLOW_MS = 100;

/**
 * Users' failures never open it: they only set off a probe. If that fails too, and slowly, calls are refused while it is
 * repeated. A quick failure may only mean that the backend dislikes the probe, so that counts only if two users have
 * failed, and only for a moment.
 */
export class Breaker {
  /** What to throw in place of a call, while it is open. */
  refusal: UnavailableError | undefined;
  readonly #hooks: Hooks;
  readonly #failedFor = new Set<string>();
  #failures = 0;
  #successes = 0;
  #isBusy = false;
  #isStopped = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(hooks: Hooks) {
    this.#hooks = hooks;
  }

  succeeded(): void {
    this.#successes++;
    if (this.#failures > 0) this.#forget();
  }

  failed(requester: string | undefined, probe: Probe): void {
    if (requester !== undefined && this.#failedFor.size < 2) this.#failedFor.add(requester);
    if (++this.#failures < FAILURES_BEFORE_PROBE || this.#isBusy) return;
    this.#isBusy = true;
    void this.#try(probe);
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  async #try(probe: Probe): Promise<void> {
    const [began, successes] = [performance.now(), this.#successes];
    const failure = await this.#hooks.attempt(probe);
    if (this.#isStopped) return;
    // A user's call that has worked meanwhile knows better.
    const isDown = failure !== undefined && successes === this.#successes;
    const isSlow = isDown && performance.now() - began >= Math.min(SLOW_MS, 0.9 * (probe.timeout ?? Infinity));
    if (!failure && this.refusal) this.#hooks.onRecovery();
    this.#set(isSlow || (isDown && this.#failedFor.size >= 2) ? failure : undefined);

    const next = (): void => {
      if (isSlow) {
        void this.#try(probe);
        return;
      }
      this.#set(undefined);
      this.#forget();
      this.#isBusy = false;
    };
    this.#timer = setTimeout(next, PAUSE_MS).unref();
  }

  #set(refusal: UnavailableError | undefined): void {
    if (!refusal !== !this.refusal) this.#hooks.onChange(refusal !== undefined);
    this.refusal = refusal;
  }

  #forget(): void {
    this.#failures = 0;
    this.#failedFor.clear();
  }
}
