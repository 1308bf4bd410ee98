import type { SearchEntry } from 'ldapts';
import type { CallContext } from '../../lib/contracts/call.js';
import type { StoreUser } from '../../lib/contracts/people.js';
import { parseUserId } from '../../lib/matrix/user-id.js';
import { keptRows } from '../wire/outcomes.js';
import { Tally, userIdOf } from '../wire/tally.js';
import { Directory } from './directory.js';
import { Entries, type Found, isFound } from './entries.js';
import { parseFilter } from './filter-syntax.js';
import { allOf, anyOf, equals, type Filter, has } from './filters.js';
import { GroupTree } from './groups.js';
import { type Feature, FEATURES, type LdapSettings } from './settings.js';

const IDS_PER_SEARCH = 100;

/**
 * The people whom a feature's filter lets through. Every feature asks here, so they agree: an entry counts if `Entries` takes
 * it for a person, and no other person whom any feature knows has the same ID.
 */
export class People {
  readonly directory: Directory;
  readonly entries: Entries;
  readonly #settings: LdapSettings;
  readonly #filters: ReadonlyMap<Feature, Filter | undefined>;
  /** Holds for those whom any feature knows. */
  readonly #anyFeature: Filter | undefined;
  readonly #isOneFilter: boolean;

  constructor(settings: LdapSettings) {
    this.#settings = settings;
    this.entries = new Entries(settings);
    this.directory = new Directory(settings, this.entries.attributes);

    const writtenFor = (feature: Feature): string | undefined => settings[feature].filter ?? settings.filter;
    const parsed = (written: string | undefined): Filter | undefined =>
      written === undefined ? undefined : parseFilter(written);
    const inUse = [...new Set(FEATURES.filter((feature) => settings[feature].enabled).map(writtenFor))].map(parsed);
    this.#filters = new Map(FEATURES.map((feature) => [feature, parsed(writtenFor(feature))]));
    this.#anyFeature = inUse.every((filter) => filter !== undefined) ? anyOf(inUse) : undefined;
    this.#isOneFilter = inUse.length === 1;
  }

  filterOf(feature: Feature, condition?: Filter): Filter {
    return allOf(condition, has(this.#settings.attribute.uid.value), this.#filters.get(feature));
  }

  /** The entries that match, whether or not their IDs are theirs alone. */
  async candidates(feature: Feature, condition: Filter, context: CallContext): Promise<Found[]> {
    return this.#read(await this.directory.find(this.filterOf(feature, condition), context), context);
  }

  /** Those of them whose ID nobody else has. */
  async unambiguous(found: readonly Found[], context: CallContext): Promise<Found[]> {
    const { name, attribute } = this.#settings;
    const ambiguous = await this.#ambiguousAmong(found, context);
    for (const [userId, count] of ambiguous) {
      const mend = `Narrow ${name}.filter or the base DNs, or make ${attribute.uid.value} unique.`;
      context.logger.warn(
        { store: name, userId },
        `${name}: ${userId} matches ${count} entries, so none is used. ${mend}`,
      );
    }
    return found.filter(({ user }) => !ambiguous.has(userIdOf(user.id, context) ?? ''));
  }

  async find(feature: Feature, condition: Filter, context: CallContext): Promise<Found[]> {
    return this.unambiguous(await this.candidates(feature, condition, context), context);
  }

  async search(
    condition: Filter,
    limit: number,
    context: CallContext,
  ): Promise<{ users: StoreUser[]; limited: boolean }> {
    const { entries, limited } = await this.directory.findSome(this.filterOf('directory', condition), limit, context);
    return {
      users: await this.withRoles(await this.unambiguous(this.#read(entries, context), context), context),
      limited,
    };
  }

  /** The people, each with the roles of the groups that their groups are in, if the settings ask for those. */
  async withRoles(found: readonly Found[], context: CallContext, tree = this.#treeFor(context)): Promise<StoreUser[]> {
    const users: StoreUser[] = [];
    for (const { user, groups } of found)
      users.push(tree ? { ...user, roles: this.entries.rolesFrom(await tree.withOuter(groups)) } : user);
    return users;
  }

  async *list(feature: Feature, condition: Filter | undefined, context: CallContext): AsyncGenerator<StoreUser> {
    const tally = new Tally(this.#settings.name, context);
    const tree = feature === 'directory' ? this.#treeFor(context) : undefined;
    // People without an ID are read only to be counted.
    const candidate = anyOf([has(this.#settings.attribute.uid.value), equals('objectClass', 'person')]);
    const filter = condition ? this.filterOf(feature, condition) : allOf(candidate, this.#filters.get(feature));

    for await (const page of this.directory.list(filter, context)) {
      const found = this.#counted(page, tally);
      // With one filter the listing itself meets every namesake. Otherwise one may be among those whom it does not read.
      const ambiguous = this.#isOneFilter && !condition ? undefined : await this.#ambiguousAmong(found, context);
      for (const each of found) {
        const { user, dn } = each;
        if (ambiguous?.has(userIdOf(user.id, context) ?? '')) tally.ambiguous(user.id);
        else if (!tally.admit(user, dn)) continue;
        else if (tree) yield* await this.withRoles([each], context, tree);
        else yield user;
      }
    }
    tally.finish();
  }

  #counted(page: readonly SearchEntry[], tally: Tally): Found[] {
    const { entries } = this;
    const found: Found[] = [];
    for (const entry of page) {
      const read = entries.read(entry);
      if (isFound(read)) found.push(read);
      else if (read.reason === entries.withBadId) tally.skip(1, read.reason, read.dn);
      else tally.leaveOut(read.reason, read.dn);
    }
    return found;
  }

  #treeFor(context: CallContext): GroupTree | undefined {
    const { nested, value } = this.#settings.attribute.role;
    return nested && value !== '' ? new GroupTree(this.directory, value, context) : undefined;
  }

  #read(entries: readonly SearchEntry[], context: CallContext): Found[] {
    const read = entries.map((entry) => this.entries.read(entry));
    const skipped = read.filter((each) => !isFound(each) && each.reason === this.entries.withBadId).length;
    return keptRows(this.#settings.name, { rows: read.filter(isFound), skipped }, context);
  }

  /** The user IDs that several entries have, each with their number. */
  async #ambiguousAmong(found: readonly Found[], context: CallContext): Promise<Map<string, number>> {
    const holders = new Map<string, Set<string>>();
    for (const { user, dn } of found) {
      const userId = userIdOf(user.id, context);
      if (userId !== undefined) holders.set(userId, (holders.get(userId) ?? new Set<string>()).add(dn));
    }
    const users = [...holders.keys()].flatMap((userId) => parseUserId(userId) ?? []);
    for (let from = 0; from < users.length; from += IDS_PER_SEARCH) {
      const named = anyOf(users.slice(from, from + IDS_PER_SEARCH).map((user) => this.entries.filterFor(user)));
      for (const entry of await this.directory.find(allOf(named, this.#anyFeature), context)) {
        const read = this.entries.read(entry);
        if (isFound(read)) holders.get(userIdOf(read.user.id, context) ?? '')?.add(read.dn);
      }
    }
    return new Map([...holders].flatMap(([userId, { size }]) => (size > 1 ? [[userId, size]] : [])));
  }
}
