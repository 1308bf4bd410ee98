import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { StateStore } from '../contracts/state-store.js';
import type { Link } from '../links/link.js';

/** The version of the values that the kit stores, whatever the store. */
const FORMAT = 1;

/** Typed, versioned values in a `StateStore`. */
export class State {
  readonly #link: Link<StateStore>;
  readonly #creating = new Map<string, Promise<void>>();

  constructor(link: Link<StateStore>) {
    this.#link = link;
  }

  get<A>(key: string, codec: t.Type<A>): Promise<A | undefined> {
    return this.#link.call('read', {}, async () => {
      const stored = await this.#link.target.get(key);
      if (stored === undefined) return undefined;
      const parsed = E.tryCatch(
        (): unknown => JSON.parse(stored),
        (): t.Errors => [],
      );
      const decoded = E.flatMap(parsed, (value) => t.type({ format: t.literal(FORMAT), value: codec }).decode(value));
      if (E.isRight(decoded)) return decoded.right.value;
      throw new Error(`a stored ${key.split(':')[0] ?? ''} is damaged, or from a later version of the kit`);
    });
  }

  set(key: string, value: unknown, lifetime?: number): Promise<void> {
    return this.#link.call('write', {}, () =>
      this.#link.target.set(key, JSON.stringify({ format: FORMAT, value }), lifetime),
    );
  }

  delete(key: string): Promise<void> {
    return this.#link.call('write', {}, () => this.#link.target.delete(key));
  }

  /** It is read each time, so that two kits which both create it agree as soon as both have. */
  async getOrCreate<A>(key: string, codec: t.Type<A>, create: () => A): Promise<A> {
    const stored = await this.get(key, codec);
    if (stored !== undefined) return stored;
    const createOnce = async (): Promise<void> => {
      if ((await this.get(key, codec)) === undefined) await this.set(key, create());
    };
    const creating = this.#creating.get(key) ?? createOnce().finally(() => this.#creating.delete(key));
    this.#creating.set(key, creating);
    await creating;
    const created = await this.get(key, codec);
    if (created === undefined) throw this.#link.failure('write', new Error('it does not keep what it is given'));
    return created;
  }
}
