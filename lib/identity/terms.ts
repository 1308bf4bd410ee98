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
    const accepted = this.#policies.filter(({ terms }) => Object.values(terms).some(({ url }) => urls.includes(url)));
    await Promise.all(accepted.map(({ keyFor }) => this.#state.set(keyFor(userId), Date.now())));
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
