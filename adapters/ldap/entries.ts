import type { SearchEntry } from 'ldapts';
import type { MatrixUser, StoreUser, Threepid } from '../../lib/contracts/people.js';
import { lowerAscii } from '../../lib/matrix/user-id.js';
import type { Reason } from '../../lib/stores/left-out.js';
import { typedId } from '../wire/typed-id.js';
import { leadingValue } from './dn.js';
import { exclusionOf, MARKED_BY } from './exclusions.js';
import { anyOf, equals, type Filter } from './filters.js';
import type { LdapSettings } from './settings.js';

export const isPrincipalName = (attribute: string): boolean => /^userPrincipalName$/i.test(attribute);

/** An entry that is a person with an ID. */
export interface Found {
  readonly dn: string;
  readonly user: StoreUser;
  /** The values of the role attribute, as they are. */
  readonly groups: readonly string[];
}

export interface Excluded {
  readonly dn: string;
  readonly reason: Reason;
}

export const isFound = (read: Found | Excluded): read is Found => 'user' in read;

export const isProxyAddresses = (attribute: string): boolean => /^proxyAddresses$/i.test(attribute);

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

/** The text values of one attribute of an entry, whatever options such as `;range=0-1499` they come under. */
export const valuesOf = ({ attributes }: SearchEntry, name: string): string[] =>
  attributes.flatMap(({ type, values }) =>
    type.split(';')[0]?.toLowerCase() === name.toLowerCase() ? (values as unknown[]).filter(isText) : [],
  );

const NO_ACCOUNT: Reason = { why: 'a contact or a built-in account, without a user name' };
const [CLASS, BUILT_IN] = ['objectClass', 'isCriticalSystemObject'];
const NONE: readonly string[] = [];

/** From entries to people, by the `attribute` settings. It is the one place that says whether an entry counts. */
export class Entries {
  /** What to ask the server for. */
  readonly attributes: readonly string[];
  /** Why a person without the ID's attribute is left out. */
  readonly withoutId: Reason;
  /** The same for one whose value is of no use. */
  readonly withBadId: Reason;
  readonly #settings: LdapSettings;
  /** Each attribute's place, by its name in lower case and as the settings spell it. */
  readonly #places = new Map<string, number>();

  constructor(settings: LdapSettings) {
    const { uid, name, threepid, role } = settings.attribute;
    const named = [
      ...[uid.value, name, role.value, CLASS, BUILT_IN],
      ...MARKED_BY,
      ...Object.values(threepid).flat(),
      ...settings.directory.attribute.other,
    ].filter(isText);
    this.#settings = settings;
    this.attributes = [...new Map(named.map((each) => [each.toLowerCase(), each])).values()];
    for (const each of named) {
      const place = this.attributes.findIndex((other) => other.toLowerCase() === each.toLowerCase());
      this.#places.set(each, place).set(each.toLowerCase(), place);
    }

    const key = `${settings.name}.attribute.uid`;
    const instead = isPrincipalName(uid.value) ? 'sAMAccountName' : 'an attribute that everybody has';
    this.withoutId = {
      why: `a person without "${uid.value}"`,
      mend: `Give them one, or narrow ${settings.name}.filter. Before anybody has an account, you can also set ${key}.value to ${instead}.`,
    };
    this.withBadId = {
      why: `"${uid.value}" holds no ${uid.type === 'mxid' ? 'Matrix ID' : 'user name'}`,
      mend: `Check ${key}.`,
    };
  }

  read(entry: SearchEntry): Found | Excluded {
    const { attribute, directory } = this.#settings;
    const dn = entry.name;
    const { of, variantsOf } = this.#valuesIn(entry);
    const reason = exclusionOf(of);
    if (reason) return { dn, reason };

    const [written, ...otherIds] = of(attribute.uid.value);
    const id = this.#idFrom(written);
    if (id === undefined) {
      if (written !== undefined) return { dn, reason: this.withBadId };
      return {
        dn,
        reason: of(BUILT_IN).includes('TRUE') || of(CLASS).includes('contact') ? NO_ACCOUNT : this.withoutId,
      };
    }

    const threepids: Threepid[] = [];
    for (const [medium, names] of Object.entries(attribute.threepid)) {
      for (const name of names) {
        for (const address of of(name)) {
          // Exchange keeps its SIP, X.400 and X.500 addresses there too.
          if (medium === 'email' && isProxyAddresses(name) && !/^smtp:/i.test(address)) continue;
          threepids.push({ medium, address: medium === 'email' ? address.replace(/^smtp:/i, '') : address });
        }
      }
    }
    const [displayName, ...otherNames] = [...of(attribute.name), ...variantsOf(attribute.name)];
    const groups = of(attribute.role.value);
    // The server searches every value, so the index has to know them too.
    const keywords = [
      ...otherNames,
      ...(attribute.uid.type === 'mxid' ? [] : otherIds),
      ...directory.attribute.other.flatMap((name) => [...of(name), ...variantsOf(name)]).map(leadingValue),
    ];
    return { dn, groups, user: { id, displayName, threepids, roles: this.rolesFrom(groups), keywords } };
  }

  rolesFrom(groups: readonly string[]): readonly string[] {
    return this.#settings.attribute.role.type === 'name' ? groups.map(leadingValue) : groups;
  }

  /** Finds the entries that may be this user's. */
  filterFor({ userId, username }: MatrixUser): Filter {
    const { attribute, activeDirectory, defaultDomain } = this.#settings;
    const { type, value } = attribute.uid;
    if (type === 'mxid') return equals(value, userId);
    if (!activeDirectory || username.includes('@')) return equals(value, username);
    if (username.includes('/')) return equals(value, username.replace('/', '@'));
    return anyOf(
      [username, defaultDomain === undefined ? [] : `${username}@${defaultDomain}`]
        .flat()
        .map((name) => equals(value, name)),
    );
  }

  /** A variant is a value under an option, such as `cn;lang-ja`. */
  #valuesIn({ attributes }: SearchEntry): Record<'of' | 'variantsOf', (name: string) => readonly string[]> {
    const [plain, variants]: [string[][], string[][]] = [[], []];
    for (const { type, values } of attributes) {
      const texts = (values as unknown[]).filter(isText);
      // Active Directory hands out the first 1,500 values of a longer list under a name such as `memberOf;range=0-1499`.
      const place = this.#places.get(type) ?? this.#places.get(type.toLowerCase().replace(/;range=.*/, ''));
      const general = place === undefined ? this.#places.get(type.toLowerCase().replace(/;.*/, '')) : undefined;
      if (place !== undefined && texts.length > 0) plain[place] = texts;
      if (general !== undefined) (variants[general] ??= []).push(...texts);
    }
    const from = (values: string[][]) => (name: string) => {
      const place = this.#places.get(name);
      return (place === undefined ? undefined : values[place]) ?? NONE;
    };
    return { of: from(plain), variantsOf: from(variants) };
  }

  #idFrom(value: string | undefined): string | undefined {
    const { attribute, activeDirectory, defaultDomain = '' } = this.#settings;
    if (value === undefined || typedId(attribute.uid.type, value) === undefined) return undefined;
    if (attribute.uid.type === 'mxid' || !activeDirectory) return value;
    // A slash of its own would let `a/b@default` pass for `a@b`.
    const [, login, domain] = /^([^@/]+)(?:@([^@/]+))?$/.exec(value) ?? [];
    if (login === undefined || domain === undefined) return login;
    return lowerAscii(domain) === lowerAscii(defaultDomain) ? login : `${login}/${domain}`;
  }
}
