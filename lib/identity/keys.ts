import { createHmac, randomBytes } from 'node:crypto';
import * as t from 'io-ts';
import type { State } from '../state/state.js';
import { KEY_BYTES, type SigningKey } from './signing.js';

const OWN_ID = 'ed25519:0';
const Imported = t.array(t.type({ id: t.string, seed: t.string }));

/** The identity service's long-term keys. Rooms hold their public halves for good, so none is ever replaced. */
export class Keys {
  readonly #state: State;

  constructor(state: State) {
    this.#state = state;
  }

  /** The one that signs whatever is new. `first` becomes that, if there is none yet. */
  async own(first?: string): Promise<SigningKey> {
    const create = (): string => first ?? randomBytes(KEY_BYTES).toString('base64');
    return { id: OWN_ID, seed: await this.#state.getOrCreate('key', t.string, create) };
  }

  /** The first that fits, of our own and those that came from ma1sd. */
  async find(fits: (key: SigningKey) => boolean): Promise<SigningKey | undefined> {
    const own = await this.own();
    if (fits(own)) return own;
    return this.#state.missingMethods.length > 0 ? undefined : (await this.#state.get('keys', Imported))?.find(fits);
  }

  /** Resolves to whether it is new. */
  async add(key: SigningKey): Promise<boolean> {
    const { before, after } = await this.#state.update('keys', Imported, (keys) =>
      keys?.some(({ seed }) => seed === key.seed) ? keys : [...(keys ?? []), key],
    );
    await this.own(key.seed);
    return before !== after;
  }

  /** 32 bytes that only this service can work out, and that are always the same for the same parts. They need not be stored. */
  async derive(...parts: readonly string[]): Promise<string> {
    return createHmac('sha256', (await this.own()).seed)
      .update(JSON.stringify(parts))
      .digest('base64url');
  }
}
