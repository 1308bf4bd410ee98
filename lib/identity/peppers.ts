import { hkdfSync, randomBytes } from 'node:crypto';
import * as t from 'io-ts';
import { LRUCache } from 'lru-cache';
import { endsWithin } from '../runtime/waiting.js';
import type { HashingSettings } from './settings.js';
import type { State } from './state.js';

const Stored = t.type({ seed: t.string, turn: t.number, since: t.number });
type Stored = t.TypeOf<typeof Stored>;

const KEY = 'pepper';
const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
// Neither Synapse nor matrix-js-sdk tries again, so a rotation between their two requests must not fail them.
const GRACE_MS = 60_000;
const ROTATION_WAIT_MS = 20;
const MAX_REMEMBERED = 10_000;

/** The lookup pepper. Each is derived from a stored seed and a count, so kits that rotate at once arrive at the same. */
export class Peppers {
  readonly #state: State;
  readonly #settings: HashingSettings;
  readonly #prepare: (pepper: string) => Promise<void>;
  /** The turn that each user was last told. */
  readonly #told = new LRUCache<string, number>({ maxSize: MAX_REMEMBERED, sizeCalculation: () => 1 });
  #lookups = { turn: -1, count: 0 };
  #rotating: Promise<unknown> | undefined;

  /** `prepare` hashes for a pepper, which is given out only after that. */
  constructor(state: State, settings: HashingSettings, prepare: (pepper: string) => Promise<void>) {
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
    this.#told.set(userId, stored.turn);
    return this.#pepperOf(stored);
  }

  /** Counts a lookup, if its pepper is the current one, or the last for a user who cannot know better. */
  async admits(pepper: string, userId: string): Promise<boolean> {
    const stored = await this.#read();
    const { turn, since } = stored;
    const inGrace = turn > 0 && Date.now() - since < GRACE_MS && this.#told.get(userId) !== turn;
    if (pepper !== this.#pepperOf(stored) && !(inGrace && pepper === this.#pepperOf(stored, -1))) return false;
    this.#lookups = { turn, count: this.#lookups.turn === turn ? this.#lookups.count + 1 : 1 };
    return true;
  }

  #read(): Promise<Stored> {
    return this.#state.getOrCreate(KEY, Stored, () => ({
      seed: randomBytes(32).toString('base64url'),
      turn: 0,
      since: Date.now(),
    }));
  }

  #pepperOf({ seed, turn }: Stored, offset = 0): string {
    const bytes = new Uint8Array(hkdfSync('sha256', seed, '', String(turn + offset), this.#settings.pepperLength));
    return Array.from(bytes, (byte) => ALPHABET.charAt(byte % ALPHABET.length)).join('');
  }

  #isDue({ turn, since }: Stored): boolean {
    const { rotationPolicy, requests, delay } = this.#settings;
    if (rotationPolicy === 'per_seconds') return Date.now() - since >= Number.parseInt(delay);
    return rotationPolicy === 'per_requests' && this.#lookups.turn === turn && this.#lookups.count >= requests;
  }

  async #rotate(stored: Stored): Promise<void> {
    await this.#prepare(this.#pepperOf(stored, 1));
    const { seed, turn } = await this.#read();
    if (seed === stored.seed && turn === stored.turn)
      await this.#state.set(KEY, { seed, turn: turn + 1, since: Date.now() });
  }
}
