import { hash, randomBytes } from 'node:crypto';
import * as t from 'io-ts';
import { boundedMap } from '../runtime/bounded-map.js';
import { endsWithin } from '../runtime/waiting.js';
import type { State } from '../state/state.js';

const EXTENSIONS_PER_LIFETIME = 10;
const RETRY_MS = 60_000;
const MAX_WAIT_MS = 250;
const LOGOUT_MARGIN_MS = 3_600_000;
const MAX_TRACKED = 100_000;

// Only the hash is kept, so that a copy of the state opens nothing.
const idOf = (token: string): string => hash('sha256', token, 'base64url');

/**
 * The identity service's own tokens. Use extends one, by writing it again.
 *
 * A state store need not have a "write if it is still there", so that write could undo a logout, perhaps one on another kit. A
 * logout therefore leaves a mark, and a marked token is dead whatever else is stored.
 */
export class Tokens {
  readonly #state: State;
  readonly #lifetime: number;
  readonly #mayExtend: (userId: string) => Promise<boolean>;
  /** When each is next extended. The state does not tell a token's age, so one that is not here is due. */
  readonly #due = boundedMap<number>(MAX_TRACKED);

  constructor(state: State, lifetime: number, mayExtend: (userId: string) => Promise<boolean>) {
    this.#state = state;
    this.#lifetime = lifetime;
    this.#mayExtend = mayExtend;
  }

  async issue(userId: string): Promise<string> {
    const token = randomBytes(32).toString('base64url');
    const id = idOf(token);
    await this.#state.set(`token:${id}`, userId, this.#lifetime);
    this.#postpone(id);
    return token;
  }

  /** Takes over a token from another server. Resolves to whether it is new. One that has been logged out stays so. */
  async adopt(token: string, userId: string): Promise<boolean> {
    const id = idOf(token);
    return (
      !(await this.#isLoggedOut(id)) && this.#state.compareAndSet(`token:${id}`, undefined, userId, this.#lifetime)
    );
  }

  /** Whose token this is. It counts as use. */
  async use(token: string): Promise<string | undefined> {
    const id = idOf(token);
    const userId = await this.#ownerOf(id);
    if (userId !== undefined && Date.now() >= (this.#due.get(id) ?? 0)) {
      this.#postpone(id);
      // The token is good either way, and the state's link has logged the failure.
      const extending = this.#extend(id, userId).catch(() => this.#postpone(id, RETRY_MS));
      await endsWithin(extending, MAX_WAIT_MS);
    }
    return userId;
  }

  /** Resolves to whether there was such a token. */
  async revoke(token: string): Promise<boolean> {
    const id = idOf(token);
    if ((await this.#ownerOf(id)) === undefined) return false;
    try {
      await this.#state.set(`logout:${id}`, true, this.#lifetime + LOGOUT_MARGIN_MS);
    } finally {
      // Even on a full disk, which takes no mark.
      await this.#state.delete(`token:${id}`);
    }
    return true;
  }

  async #ownerOf(id: string): Promise<string | undefined> {
    const userId = await this.#state.get(`token:${id}`, t.string);
    return userId === undefined || (await this.#isLoggedOut(id)) ? undefined : userId;
  }

  async #isLoggedOut(id: string): Promise<boolean> {
    return (await this.#state.get(`logout:${id}`, t.boolean)) !== undefined;
  }

  async #extend(id: string, userId: string): Promise<void> {
    if (!(await this.#mayExtend(userId))) return;
    await this.#state.set(`token:${id}`, userId, this.#lifetime);
    // An older kit on the same state does not read the mark.
    if (await this.#isLoggedOut(id)) await this.#state.delete(`token:${id}`);
  }

  #postpone(id: string, atMost = Infinity): void {
    this.#due.set(id, Date.now() + Math.min(atMost, this.#lifetime / EXTENSIONS_PER_LIFETIME));
  }
}
