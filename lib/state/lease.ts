import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import * as t from 'io-ts';
import { UnavailableError } from '../contracts/errors.js';
import { STATE } from '../contracts/part-names.js';
import type { State } from './state.js';

const RENEWALS_PER_LIFETIME = 4;
/** The holder gives up after this share of the lifetime, so that its work has stopped when another may begin. */
const TRUSTED_SHARE = 0.8;
const MAX_POLL_MS = 1000;

/** The sole right to do something, among all who share a state. It is renewed until released, and expires if its holder dies. */
export class Lease {
  readonly #state: State;
  readonly #name: string;
  readonly #lifetime: number;
  readonly #holder = randomUUID();
  readonly #lost = new AbortController();
  #isHeld = false;
  #renewal: NodeJS.Timeout | undefined;
  #deadline: NodeJS.Timeout | undefined;

  /** Each is acquired once. */
  constructor(state: State, name: string, lifetime: number) {
    this.#state = state;
    this.#name = name;
    this.#lifetime = lifetime;
  }

  /** Fires when another has the lease, or soon may have because it could not be renewed. */
  get lost(): AbortSignal {
    return this.#lost.signal;
  }

  get #key(): string {
    return `lease:${this.#name}`;
  }

  /** Waits until nobody else holds it. `onWait` is called once, if somebody does. */
  async acquire(signal: AbortSignal, onWait: () => void): Promise<void> {
    for (let attempt = 0; ; attempt++) {
      signal.throwIfAborted();
      const isFree = attempt === 0 || (await this.#state.get(this.#key, t.string)) === undefined;
      const began = performance.now();
      if (isFree && (await this.#state.compareAndSet(this.#key, undefined, this.#holder, this.#lifetime))) {
        this.#isHeld = true;
        this.#trustFrom(began);
        this.#renewLater();
        return;
      }
      if (attempt === 0) onWait();
      await sleep(Math.min(MAX_POLL_MS, this.#lifetime / 10), undefined, { signal }).catch(() => undefined);
    }
  }

  /** Never fails: a lease that cannot be given back expires, and the state's link has logged why. */
  async release(): Promise<void> {
    this.#stop();
    await this.#state.compareAndSet(this.#key, this.#holder, undefined).catch(() => undefined);
  }

  /** From when the write was sent, since the store's own count cannot have begun before that. */
  #trustFrom(began: number): void {
    const left = began + TRUSTED_SHARE * this.#lifetime - performance.now();
    const giveUp = (): void => this.#lose('could not be renewed in time');
    clearTimeout(this.#deadline);
    if (left > 0) this.#deadline = setTimeout(giveUp, left).unref();
    else giveUp();
  }

  #renewLater(): void {
    if (!this.#isHeld) return;
    this.#renewal = setTimeout(() => void this.#renew(), this.#lifetime / RENEWALS_PER_LIFETIME).unref();
  }

  async #renew(): Promise<void> {
    const began = performance.now();
    const isRenewed = await this.#state
      .compareAndSet(this.#key, this.#holder, this.#holder, this.#lifetime)
      .catch(() => undefined);
    if (!this.#isHeld) return;
    if (isRenewed) this.#trustFrom(began);
    else if (isRenewed === false) this.#lose('was lost');
    this.#renewLater();
  }

  #lose(how: string): void {
    this.#stop();
    this.#lost.abort(new UnavailableError(STATE, `the lease on the job "${this.#name}" ${how}`));
  }

  #stop(): void {
    this.#isHeld = false;
    clearTimeout(this.#renewal);
    clearTimeout(this.#deadline);
  }
}
