import { InvalidInputError } from '../contracts/errors.js';
import { HOMESERVER } from '../contracts/part-names.js';
import type { StoreUser } from '../contracts/people.js';
import { Schedule } from '../runtime/schedule.js';
import { toPerson } from '../stores/person.js';
import { isVerbatim } from '../stores/store-links.js';
import { FanOut } from './fan-out.js';
import type { Follower } from './follower.js';
import { CheckedListing, type ListingRules } from './listing.js';
import type { Source } from './sources.js';

export interface RosterSettings extends ListingRules {
  /** Milliseconds between listings. */
  readonly refresh: number;
  /** Milliseconds for which a follower that takes no rows may hold up the others. */
  readonly timeout: number;
}

/** How one listing went for each follower that was to take it. A follower that declined has no report. */
export type Outcomes = ReadonlyMap<Follower, PromiseSettledResult<unknown>>;

interface Following {
  readonly follower: Follower;
  /** When it was last brought up to date, or `undefined` if its last turn failed. */
  servedAt?: number;
}

// About 10,000 rows, so that a store of the usual size reaches one follower whole while another hangs.
const MAX_LAG_BATCHES = 320;

/** Who is in which store. It lists each source once for all who follow it, and keeps no copy of the people. */
export class Roster {
  readonly #sources: readonly Source[];
  readonly #settings: RosterSettings;
  readonly #followed = new Map<Source, { readonly followings: Following[]; readonly schedule: Schedule<Outcomes> }>();
  #clock = 0;

  constructor(sources: readonly Source[], settings: RosterSettings) {
    this.#sources = sources;
    this.#settings = settings;
  }

  /** Call it before `start`. It gives the sources that the follower has chosen. */
  follow(follower: Follower): Source[] {
    const chosen = this.#sources.filter((source) => follower.follows(source));
    for (const source of chosen) {
      const followings = this.#followed.get(source)?.followings ?? [];
      followings.push({ follower });
      const schedule = new Schedule(
        (asked) => this.#serve(source, followings, asked),
        this.#settings.refresh,
        (outcomes) => [...outcomes.values()].every(({ status }) => status === 'fulfilled'),
      );
      this.#followed.set(source, { followings, schedule });
    }
    return chosen;
  }

  start(): void {
    for (const { schedule } of this.#followed.values()) schedule.start();
  }

  stop(): void {
    for (const { schedule } of this.#followed.values()) schedule.stop();
  }

  /** Lists every source that is followed, in order of precedence. Failures have been logged. */
  refresh(): Promise<Outcomes[]> {
    return Promise.all(this.#sources.flatMap((source) => this.#followed.get(source)?.schedule.run() ?? []));
  }

  /** Resolves when the listing that is in progress, if any, has ended. */
  async settled(source: Source): Promise<void> {
    await this.#followed.get(source)?.schedule.settled;
  }

  /** A listing outside the schedule, which no follower gets. */
  listingOf(source: Source): CheckedListing {
    return new CheckedListing(source, this.now(), this.#settings);
  }

  upsert(store: string, user: StoreUser): Promise<void> {
    return this.#change(store, user, false);
  }

  remove(store: string, id: string): Promise<void> {
    return this.#change(store, { id }, true);
  }

  /** Reads one of the homeserver's accounts again. Resolves to false if nobody follows those. */
  async refreshAccount(userId: string): Promise<boolean> {
    const source = [...this.#followed.keys()].find(({ link }) => link.name === HOMESERVER);
    if (!source) return false;
    // Dated before it is read, so that of two reports the later reading stands.
    const asOf = this.now();
    const account = await source.link.call('account', {}, async (context) => source.get?.(userId, context));
    await this.#change(HOMESERVER, account ?? { id: userId }, !account, asOf);
    return true;
  }

  /** Microseconds since 1970: never the same twice, and never backwards, even if the system's clock is. */
  now(): number {
    return (this.#clock = Math.max(this.#clock + 1, Date.now() * 1000));
  }

  async #change(store: string, given: StoreUser, isRemoved: boolean, asOf = this.now()): Promise<void> {
    const followed = [...this.#followed].filter(([{ link }]) => link.name === store);
    const source = followed[0]?.[0];
    if (!source) {
      const names = new Set([...this.#followed.keys()].map(({ link }) => link.name));
      throw new InvalidInputError(`"${store}" is not an indexed store. Those are: ${[...names].join(', ') || 'none'}.`);
    }
    const person = toPerson(given, store, this.#settings.realm, isVerbatim(source.link));
    if (!person) throw new InvalidInputError('The id must be a user name or a Matrix ID.');
    source.conflicts?.update(person.userId, person.threepids ?? []);
    const changes = followed.flatMap(([each, { followings }]) =>
      followings.map(({ follower }) => follower.change(each, { person, given, asOf, isRemoved })),
    );
    // The failure of one is thrown only once the others have the change.
    await Promise.allSettled(changes);
    await Promise.all(changes);
  }

  /** One turn of the schedule. After a failure it comes early, and is then only for the followers that failed. */
  async #serve(source: Source, followings: readonly Following[], asked: boolean): Promise<Outcomes> {
    const { refresh, timeout } = this.#settings;
    const due = followings.filter(({ servedAt = -Infinity }) => asked || performance.now() - servedAt >= 0.9 * refresh);
    const wishes = due.map(async ({ follower }) => (await follower.wants?.(source, asked)) ?? true);
    const listing = this.listingOf(source);
    const fanOut = new FanOut(listing.read(), { maxLag: MAX_LAG_BATCHES, timeout });

    const outcomes = await Promise.allSettled(
      due.map(async (following, at) => {
        following.servedAt = undefined;
        // One that is still making up its mind only falls behind, and holds nobody up.
        const report = await fanOut.serve(async (batches) =>
          (await wishes[at]) ? following.follower.read(batches, listing) : undefined,
        );
        following.servedAt = performance.now();
        return report;
      }),
    );
    return new Map(due.map(({ follower }, at) => [follower, outcomes[at] as PromiseSettledResult<unknown>]));
  }
}
