import { hash } from 'node:crypto';
import * as t from 'io-ts';
import { wholeMatch } from '../settings/java-regex.js';
import type { State } from '../state/state.js';
import type { PolicySettings } from './settings.js';

const digest = (text: string): string => hash('sha256', text, 'base64url');

/** The identity service's terms, and who has accepted them. */
export class Terms {
  readonly #state: State;
  readonly #policies;

  constructor(state: State, { policies }: PolicySettings) {
    this.#state = state;
    this.#policies = Object.entries(policies).map(([id, { version, terms, regexp }]) => ({
      id,
      version,
      terms,
      paths: regexp.map(wholeMatch),
      // A key for each acceptance: nothing is read and written back, so two kits cannot lose one.
      keyFor: (userId: string): string => `terms:${digest(JSON.stringify([userId, id, version]))}`,
    }));
  }

  /** As `GET /terms` gives them. */
  get policies(): object {
    return Object.fromEntries(this.#policies.map(({ id, version, terms }) => [id, { ...terms, version }]));
  }

  /** One language stands for all. */
  async accept(userId: string, urls: readonly string[]): Promise<void> {
    await Promise.all(this.#keysFor(userId, urls).map((key) => this.#state.set(key, Date.now())));
  }

  /** Takes over an acceptance from another server. Resolves to whether it is new, or to `undefined` if no policy has the URL. */
  async adopt(userId: string, url: string): Promise<boolean | undefined> {
    const keys = this.#keysFor(userId, [url]);
    const written = await Promise.all(keys.map((key) => this.#state.compareAndSet(key, undefined, Date.now())));
    return keys.length === 0 ? undefined : written.includes(true);
  }

  #keysFor(userId: string, urls: readonly string[]): string[] {
    return this.#policies
      .filter(({ terms }) => Object.values(terms).some(({ url }) => urls.includes(url)))
      .map(({ keyFor }) => keyFor(userId));
  }

  async hasAccepted(userId: string, path: string): Promise<boolean> {
    const needed = this.#policies.filter(
      ({ paths }) => paths.length === 0 || paths.some((pattern) => pattern?.test(path)),
    );
    return !(await Promise.all(needed.map(({ keyFor }) => this.#state.get(keyFor(userId), t.number)))).includes(
      undefined,
    );
  }
}
