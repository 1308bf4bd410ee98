import { UnavailableError } from '../contracts/errors.js';
import type { Core } from '../core/core.js';
import { orOutage } from '../links/link.js';
import { parseUserId } from '../matrix/user-id.js';
import { ALL_FIELDS } from '../stores/profiles.js';
import type { StoreLink } from '../stores/store-links.js';
import { countingStores, type Snapshot, type Snapshots } from './listings.js';

export type Presence =
  | { readonly is: 'present'; readonly where: string }
  | { readonly is: 'unproven'; readonly why: string; readonly isLasting?: boolean }
  /** `from` and `until` are when the earliest and the latest of the listings began that lack them. */
  | { readonly is: 'gone'; readonly from: number; readonly until: number };

/**
 * How a record names a store. Stores of one name are told apart only by their order, so when one is taken out, the next inherits its
 * number. They therefore count as one, which has spoken only when as many of them have.
 */
export function markOf({ target: { name } }: StoreLink, snapshots: Snapshots): string {
  const count = [...snapshots.keys()].filter(({ target }) => target.name === name).length;
  return count === 1 ? name : `${name}\n${count}`;
}

export const nameIn = (mark: string): string => mark.split('\n')[0] ?? '';

/** What the stores have said about who is there. */
export class Evidence {
  readonly snapshots: Snapshots;
  /** Those that ended well, in order of precedence. */
  readonly finished: readonly (Snapshot & { readonly store: StoreLink; readonly mark: string })[];
  readonly #core: Core;
  readonly #signal: AbortSignal | undefined;

  constructor(core: Core, snapshots: Snapshots, signal: AbortSignal | undefined) {
    this.#core = core;
    this.snapshots = snapshots;
    this.#signal = signal;
    this.finished = [...snapshots].flatMap(([store, snapshot]) =>
      typeof snapshot === 'string' ? [] : { ...snapshot, store, mark: markOf(store, snapshots) },
    );
  }

  /** The name of a store whose listing has them. */
  listedIn(userId: string): string | undefined {
    for (const { people, ambiguous, store } of this.finished)
      if (people.has(userId) || (ambiguous.size > 0 && ambiguous.has(userId))) return store.name;
    return undefined;
  }

  /** For somebody whom these stores have listed at some time. */
  async presenceOf(userId: string, marks: readonly string[]): Promise<Presence> {
    const listed = this.listedIn(userId);
    if (listed !== undefined) return { is: 'present', where: `${listed} lists them` };
    const times: number[] = [];
    for (const mark of marks) {
      const [name = '', count = '1'] = mark.split('\n');
      const own = [...this.snapshots].filter(([{ target }]) => target.name === name).map(([, snapshot]) => snapshot);
      if (own.length < Number(count))
        return {
          is: 'unproven',
          why: `${name} listed them, and is no longer in the config as it was. If it is gone for good, run "sync --forget-store ${name}".`,
          isLasting: true,
        };
      for (const snapshot of own) {
        if (typeof snapshot === 'string')
          return { is: 'unproven', why: `the listing of ${name} has failed: ${snapshot}` };
        times.push(snapshot.at);
      }
    }
    return (await this.ask(userId)) ?? { is: 'gone', from: Math.min(...times), until: Math.max(...times) };
  }

  /** A listing holds those who may be searched for, and more may log in. `undefined` if no store has them. */
  async ask(userId: string): Promise<Presence | undefined> {
    const user = parseUserId(userId);
    let doubt: Presence | undefined;
    for (const store of user ? countingStores(this.#core) : []) {
      const { auth, profile } = store.target;
      const answer = await orOutage(
        store.call('leaver check', { signal: this.#signal }, async (context) =>
          !user ? undefined : auth?.knows ? auth.knows(user, context) : profile?.getProfile(user, ALL_FIELDS, context),
        ),
      );
      if (answer instanceof UnavailableError)
        doubt ??= { is: 'unproven', why: `${store.name} cannot be asked: ${answer.reason}` };
      else if (answer) return { is: 'present', where: `${store.name} still knows them` };
      // A store that cannot be asked speaks only through its listing.
      else if (!auth?.knows && !profile && typeof this.snapshots.get(store) === 'string')
        doubt ??= { is: 'unproven', why: `the listing of ${store.name} has failed, and it may have them now` };
    }
    return doubt;
  }
}
