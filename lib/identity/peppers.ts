import { hkdfSync, randomBytes } from 'node:crypto';
import * as t from 'io-ts';
import { boundedMap } from '../runtime/bounded-map.js';
import { endsWithin } from '../runtime/waiting.js';
import type { State } from '../state/state.js';
import type { HashingSettings } from './settings.js';

const Stored = t.type({ seed: t.string, turn: t.number, since: t.number });
type Stored = t.TypeOf<typeof Stored>;

const KEY = 'pepper';
const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
// Neither Synapse nor matrix-js-sdk tries again, so a rotation between their two requests must not fail them.
const GRACE_MS = 60_000;
const EXPECT_LOOKUP_MS = 5000;
const ROTATION_WAIT_MS = 20;
const MAX_REMEMBERED = 10_000;

/** What this kit has seen of one pepper. */
class PepperUsage {
  lookups = 0;
  /** For each user, how often they were told it and have yet to look anything up. */
  readonly pending = boundedMap<number>(MAX_REMEMBERED);
  #expected = 0;
  #toldAt = 0;

  get isExpected(): boolean {
    return this.#expected > 0 && Date.now() - this.#toldAt < EXPECT_LOOKUP_MS;
  }

  told(userId: string): void {
    this.pending.set(userId, (this.pending.get(userId) ?? 0) + 1);
    this.#expected++;
    this.#toldAt = Date.now();
  }

  used(userId: string): void {
    const pending = this.pending.get(userId);
    this.lookups++;
    if (!pending) return;
    this.pending.set(userId, pending - 1);
    this.#expected--;
  }
}

/** The lookup pepper. Each is derived from a stored seed and a count, so kits that rotate at once arrive at the same. */
export class Peppers {
  readonly #state: State;
  readonly #settings: HashingSettings;
  readonly #prepare: (peppers: readonly string[]) => Promise<void>;
  #seen = { turn: -2, seed: '', current: new PepperUsage(), previous: new PepperUsage() };
  #rotating: Promise<unknown> | undefined;

  /** `prepare` hashes for a pepper, which is given out only after that. */
  constructor(state: State, settings: HashingSettings, prepare: (peppers: readonly string[]) => Promise<void>) {
    this.#state = state;
    this.#settings = settings;
    this.#prepare = prepare;
  }

  /** The current one. If a rotation is due it begins, and a large one goes on in the background. */
  async tell(userId: string): Promise<string> {
    let stored = await this.#read();
    if (this.#isDue(stored)) {
      // A failure has been logged, and the next request tries again.
      this.#rotating ??= this.#rotate(stored)
        .catch(() => undefined)
        .finally(() => (this.#rotating = undefined));
      if (await endsWithin(this.#rotating, ROTATION_WAIT_MS)) stored = await this.#read();
    }
    this.#seen.current.told(userId);
    return this.#pepperOf(stored);
  }

  /** Counts a lookup, if its pepper is the current one, or the last for a user who cannot know better. */
  async admits(pepper: string, userId: string): Promise<boolean> {
    const stored = await this.#read();
    const { current, previous } = this.#seen;
    if (pepper === this.#pepperOf(stored)) current.used(userId);
    else {
      const knowsBetter = current.pending.has(userId) && !previous.pending.get(userId);
      const inGrace = stored.turn > 0 && Date.now() - stored.since < GRACE_MS && !knowsBetter;
      if (!inGrace || pepper !== this.#pepperOf(stored, -1)) return false;
      previous.used(userId);
    }
    return true;
  }

  async #read(): Promise<Stored> {
    const stored = await this.#state.getOrCreate(KEY, Stored, () => ({
      seed: randomBytes(32).toString('base64url'),
      turn: 0,
      since: Date.now(),
    }));
    const { turn, seed } = stored;
    if (seed !== this.#seen.seed || turn > this.#seen.turn) {
      this.#seen = {
        turn,
        seed,
        current: new PepperUsage(),
        previous: turn === this.#seen.turn + 1 ? this.#seen.current : new PepperUsage(),
      };
      // Ahead of time, since it may be another kit that rotates. It fails only when this one is closed.
      this.#prepare(this.#wanted(stored)).catch(() => undefined);
    }
    return stored;
  }

  #wanted(stored: Stored): string[] {
    return (this.#settings.rotationPolicy ? [0, 1] : [0]).map((offset) => this.#pepperOf(stored, offset));
  }

  #pepperOf({ seed, turn }: Stored, offset = 0): string {
    const bytes = new Uint8Array(hkdfSync('sha256', seed, '', String(turn + offset), this.#settings.pepperLength));
    return Array.from(bytes, (byte) => ALPHABET.charAt(byte % ALPHABET.length)).join('');
  }

  #isDue({ since }: Stored): boolean {
    const { rotationPolicy, requests, delay } = this.#settings;
    // Only one old pepper is admitted.
    if (this.#seen.previous.isExpected) return false;
    if (rotationPolicy === 'per_seconds') return Date.now() - since >= Number.parseInt(delay);
    return rotationPolicy === 'per_requests' && this.#seen.current.lookups >= requests;
  }

  async #rotate(stored: Stored): Promise<void> {
    await this.#prepare(this.#wanted(stored));
    const { seed, turn } = stored;
    const next = { seed, turn: turn + 1, since: Date.now() };
    const isUnchanged = (current: Stored | undefined): boolean => current?.seed === seed && current.turn === turn;
    // A plain write that is held up could put the pepper back, after other kits have rotated twice.
    if (this.#state.has('compareAndSet'))
      await this.#state.update(KEY, Stored, (current) => (isUnchanged(current) ? next : current));
    else if (isUnchanged(await this.#read())) await this.#state.set(KEY, next);
  }
}
