/** What a store really gives, so that a wrong attribute or column is seen at once. */
import type { Realm } from '../../../lib/contracts/call.js';
import { UnavailableError } from '../../../lib/contracts/errors.js';
import type { Person } from '../../../lib/contracts/people.js';
import type { DirectoryProvider } from '../../../lib/contracts/store.js';
import { failure, fault, type Line, ok, warning } from '../../../lib/links/check-line.js';
import { orOutage } from '../../../lib/links/link.js';
import { CheckedListing } from '../../../lib/roster/listing.js';
import type { Source } from '../../../lib/roster/sources.js';
import { describeCount, NO_USABLE_ID } from '../../../lib/stores/left-out.js';
import { toPerson } from '../../../lib/stores/person.js';
import { profileReader } from '../../../lib/stores/profiles.js';
import { refusalOf } from '../../../lib/stores/reserved-names.js';
import { isVerbatim, type StoreLink } from '../../../lib/stores/store-links.js';
import { SILENT } from '../../wire/silent-logger.js';

const SAMPLE = 3;
const LISTING_MS = 20_000;
// Some backends want three letters.
const COMMON_TERMS = ['a', 'e', 'ann', 'mar'];

const counted = (count: number, one: string, many: string): string => `${count} ${count === 1 ? one : many}`;

function sampleLine(store: string, { userId, displayName, threepids = [], roles = [] }: Person): Line {
  const name = displayName === undefined ? 'no name' : `"${displayName}"`;
  const details = [name, counted(threepids.length, 'address', 'addresses'), counted(roles.length, 'role', 'roles')];
  return ok(`${store} sample`, `${userId}: ${details.join(', ')}`);
}

/** Notes those who are offered in search, and can never have an account. */
class Unregistrable {
  readonly #realm: Realm;
  #first: { userId: string; why: string; mend: string } | undefined;
  #count = 0;
  #all = 0;

  constructor(realm: Realm) {
    this.#realm = realm;
  }

  add({ userId }: Person): void {
    const refusal = refusalOf(userId, this.#realm);
    this.#all++;
    if (!refusal) return;
    this.#first ??= { userId, ...refusal };
    this.#count++;
  }

  lines(link: StoreLink): Line[] {
    // Those are accounts already.
    if (!this.#first || isVerbatim(link)) return [];
    const { userId, why, mend } = this.#first;
    const level = this.#count === this.#all && link.target.auth ? fault : warning;
    return [
      level(`${link.name} IDs`, `${this.#count} of ${this.#all}, such as ${userId}, cannot log in: ${why}`, mend),
    ];
  }
}

function leftOutLines({ leftOut, source }: CheckedListing): Line[] {
  return leftOut.counts.map((count) => {
    const at = `${source.link.name} left out`;
    return count.mend === undefined ? ok(at, describeCount(count)) : warning(at, describeCount(count), count.mend);
  });
}

/** Reads a listing as the kit would, for as long as an administrator will wait. */
export async function sampleListing(
  link: StoreLink,
  source: Source,
  rules: { readonly realm: Realm; readonly maxUsers: number },
): Promise<Line[]> {
  const isOfPeople = source.kind === 'people';
  const at = `${link.name} ${isOfPeople ? 'listing' : 'address listing'}`;
  const listing = new CheckedListing(source, 0, { ...rules, logger: SILENT });
  const unregistrable = new Unregistrable(rules.realm);
  const first: Person[] = [];
  const end = performance.now() + LISTING_MS;

  async function readsToTheEnd(): Promise<boolean> {
    for await (const batch of listing.read()) {
      for (const { person } of batch.filter(({ isRepeat }) => !isRepeat)) {
        unregistrable.add(person);
        if (first.length < 10 * SAMPLE) first.push(person);
      }
      if (performance.now() > end) return false;
    }
    return true;
  }

  const isWhole = await orOutage(readsToTheEnd());
  if (listing.listed === 0 && listing.skipped > 0) return [fault(at, 'its rows have no usable ID', NO_USABLE_ID.mend)];
  if (isWhole instanceof UnavailableError) return [failure(at, isWhole), ...leftOutLines(listing)];
  if (listing.listed === 0)
    return [
      warning(at, 'it is empty', 'Check its filter or query, and what its account may read.'),
      ...leftOutLines(listing),
    ];

  const people = counted(listing.listed, 'person', 'people');
  const total = ok(at, isWhole ? people : `${people} in the first ${LISTING_MS / 1000} s, and the rest was not read`);
  // The store's people have been shown already, and what is wrong with them.
  if (!isOfPeople && link.target.users) return [total];
  const sample = isOfPeople ? first.filter(({ userId }) => !listing.leftOut.ambiguous.has(userId)) : [];
  return [
    total,
    ...sample.slice(0, SAMPLE).map((person) => sampleLine(link.name, person)),
    ...leftOutLines(listing),
    ...unregistrable.lines(link),
  ];
}

/** For a store that cannot list: whom a search for some common letters finds. */
export async function sampleSearch(link: StoreLink, directory: DirectoryProvider, realm: Realm): Promise<Line[]> {
  for (const term of COMMON_TERMS) {
    const found = await orOutage(
      link.call('search by name', {}, (context) => directory.search({ by: 'name', term, limit: SAMPLE }, context)),
    );
    const users = found instanceof UnavailableError ? [] : found.users;
    const people = users.flatMap((user) => toPerson(user, link.name, realm, isVerbatim(link)) ?? []);
    if (users.length === 0) continue;
    if (people.length === 0) return [fault(`${link.name} sample`, 'its rows have no usable ID', NO_USABLE_ID.mend)];

    const unregistrable = new Unregistrable(realm);
    for (const person of people) unregistrable.add(person);
    const withProfile = async (person: Person): Promise<Line> => {
      const profile = await orOutage(profileReader(realm)(person.userId, ['threepids', 'roles'], {}, [link]));
      return sampleLine(link.name, profile instanceof UnavailableError ? person : { ...profile, ...person });
    };
    const sample = await Promise.all(people.slice(0, SAMPLE).map(withProfile));
    return [...sample, ...(link.target.identity?.list ? [] : unregistrable.lines(link))];
  }
  return [ok(`${link.name} sample`, `none: it cannot list, and finds nobody for ${COMMON_TERMS.join(', ')}`)];
}
