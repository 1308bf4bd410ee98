import type { Filter, SearchEntry } from 'ldapts';
import type { CallContext } from '../../lib/contracts/call.js';
import type { StoreUser } from '../../lib/contracts/people.js';
import { checkListing, keptRows } from '../wire/outcomes.js';
import { Directory } from './directory.js';
import { Entries } from './entries.js';
import { allOf, has, parseFilter } from './filters.js';
import type { Feature, LdapSettings } from './settings.js';

export interface Found {
  readonly dn: string;
  readonly user: StoreUser;
}

/** The people whom a feature's filter lets through: entries with an ID, that are not disabled. */
export class People {
  readonly directory: Directory;
  readonly entries: Entries;
  readonly #settings: LdapSettings;

  constructor(settings: LdapSettings) {
    this.#settings = settings;
    this.entries = new Entries(settings);
    this.directory = new Directory(settings, this.entries.attributes);
  }

  filterOf(feature: Feature, condition?: Filter): Filter {
    const { filter, attribute } = this.#settings;
    const written = this.#settings[feature].filter ?? filter;
    return allOf(condition, has(attribute.uid.value), written === undefined ? undefined : parseFilter(written));
  }

  async find(feature: Feature, condition: Filter, context: CallContext): Promise<Found[]> {
    return this.#read(await this.directory.find(this.filterOf(feature, condition), context.signal), context);
  }

  async search(
    condition: Filter,
    limit: number,
    context: CallContext,
  ): Promise<{ users: StoreUser[]; limited: boolean }> {
    const { entries, limited } = await this.directory.findSome(
      this.filterOf('directory', condition),
      limit,
      context.signal,
    );
    return { users: this.#read(entries, context).map(({ user }) => user), limited };
  }

  async *list(feature: Feature, condition: Filter | undefined, context: CallContext): AsyncGenerator<StoreUser> {
    let [good, skipped] = [0, 0];
    for await (const page of this.directory.list(this.filterOf(feature, condition), context.signal)) {
      for (const entry of page) {
        const user = this.entries.read(entry);
        if (user === undefined) skipped++;
        else good++;
        if (typeof user === 'object') yield user;
      }
    }
    checkListing(this.#settings.name, good, skipped, context);
  }

  #read(entries: readonly SearchEntry[], context: CallContext): Found[] {
    const read = entries.map((entry) => ({ dn: entry.name, user: this.entries.read(entry) }));
    const rows = read.filter((found): found is Found => typeof found.user === 'object');
    return keptRows(this.#settings.name, { rows, skipped: read.filter(({ user }) => !user).length }, context);
  }
}
