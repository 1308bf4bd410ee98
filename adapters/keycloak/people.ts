import * as t from 'io-ts';
import pLimit from 'p-limit';
import type { CallContext } from '../../lib/contracts/call.js';
import type { MatrixUser, StoreUser, Threepid } from '../../lib/contracts/people.js';
import { storedThreepid } from '../../lib/matrix/threepid.js';
import { parseUserId } from '../../lib/matrix/user-id.js';
import { Tally, userIdOf } from '../wire/tally.js';
import { KeycloakApi, type Query } from './api.js';
import { Entry, personIn } from './entry.js';
import { Groups } from './groups.js';
import type { KeycloakSettings } from './settings.js';

const Entries = t.array(Entry);
const QUESTIONS_AT_ONCE = 8;
// Few enough to leave out a country code or trunk prefix.
const LAST_DIGITS = 6;

export interface Found {
  /** Keycloak's own ID. */
  readonly key: string;
  readonly user: StoreUser;
}

/** Keycloak's `q` has no escape for these, and `_` stands for any one character. */
const quoted = (text: string): string => `"${text.replace(/["\\]/g, '_')}"`;

/** The people of a realm. */
export class People {
  readonly api: KeycloakApi;
  readonly groups: Groups;
  readonly #settings: KeycloakSettings;
  /** Attributes make a page several times as costly for Keycloak. */
  readonly #detail: Query;

  constructor(settings: KeycloakSettings) {
    const { id, phone, keywords } = settings.attribute;
    this.api = new KeycloakApi(settings);
    this.groups = new Groups(this.api, settings.attribute.role.type);
    this.#settings = settings;
    this.#detail = { briefRepresentation: String(id === undefined && phone.length + keywords.length === 0) };
  }

  async *list(context: CallContext): AsyncGenerator<StoreUser> {
    const tally = new Tally(this.#settings.name, context);
    const memberships = await this.groups.memberships(context);
    for await (const page of this.api.pages('/users', this.#detail, Entries, context))
      for (const entry of page) {
        const person = personIn(entry, this.#settings, context);
        if (!('why' in person)) {
          if (tally.admit(person, entry.id)) yield { ...person, roles: memberships.get(entry.id) ?? [] };
        } else if (person.mend === undefined) tally.leaveOut(person, entry.username);
        else tally.skip(1, person, entry.username);
      }
    tally.finish();
  }

  /** The first entries that match, whoever they are. */
  async entries(query: Query, max: number, context: CallContext): Promise<Entry[]> {
    const entries = await this.api.get('/users', { ...query, ...this.#detail, max: String(max) }, Entries, context);
    if (entries.length === 0) await this.api.requireSightOfUsers(context);
    return entries;
  }

  among(entries: readonly Entry[], context: CallContext): Found[] {
    return entries.flatMap((entry) => {
      const user = personIn(entry, this.#settings, context);
      return 'why' in user ? [] : { key: entry.id, user };
    });
  }

  /** More than one only where the ID is an attribute. */
  async withId({ userId, username }: MatrixUser, context: CallContext): Promise<Found[]> {
    const { id } = this.#settings.attribute;
    const query: Query =
      id === undefined
        ? { username, exact: 'true' }
        : { q: `${quoted(id)}:${quoted(username)}`, exact: String(!/["\\]/.test(username)) };
    return (await this.#find(query, context)).filter(({ user }) => userIdOf(user.id, context) === userId);
  }

  /** People write a phone number in any way at all, so Keycloak is asked only for its last digits, with anything between them. */
  async withAddress({ medium, address }: Threepid, context: CallContext): Promise<Found[]> {
    const digits = Array.from(address.slice(-LAST_DIGITS)).join('%');
    const byPhone = this.#settings.attribute.phone.map((name) => ({ q: `${quoted(name)}:${digits}`, exact: 'false' }));
    const queries: Query[] =
      medium === 'email' ? [{ email: address, exact: 'true' }] : medium === 'msisdn' ? byPhone : [];
    const candidates = new Map(
      (await Promise.all(queries.map((query) => this.#find(query, context)))).flat().map((each) => [each.key, each]),
    );
    const isAsked = (stored: Threepid): boolean =>
      storedThreepid(stored, context.realm?.defaultCountry)?.address === address;
    return this.unambiguous(
      [...candidates.values()].filter(({ user }) => user.threepids?.some(isAsked)),
      context,
    );
  }

  /** Leaves out those who share their ID, as the listing does. */
  async unambiguous(found: readonly Found[], context: CallContext): Promise<Found[]> {
    if (this.#settings.attribute.id === undefined) return [...found];
    const isAlone = await pLimit(QUESTIONS_AT_ONCE).map(found, async ({ user }) => {
      const own = parseUserId(userIdOf(user.id, context) ?? '');
      return own !== undefined && (await this.withId(own, context)).length < 2;
    });
    return found.filter((_, at) => isAlone[at]);
  }

  async #find(query: Query, context: CallContext): Promise<Found[]> {
    const found: Found[] = [];
    for await (const page of this.api.pages('/users', { ...query, ...this.#detail }, Entries, context))
      found.push(...this.among(page, context));
    return found;
  }
}
