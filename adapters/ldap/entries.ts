import type { Filter, SearchEntry } from 'ldapts';
import type { MatrixUser, StoreUser, Threepid } from '../../lib/contracts/people.js';
import { lowerAscii } from '../../lib/matrix/user-id.js';
import { typedId } from '../wire/typed-id.js';
import { anyOf, equals } from './filters.js';
import type { LdapSettings } from './settings.js';

const ACCOUNT_CONTROL = 'userAccountControl';
const DISABLED_FLAG = 2;

/** The value of a DN's first part, such as a group's name. Anything that is no DN stays as it is. */
export function leadingValue(dn: string): string {
  const value = /^[a-z][\w-]*=((?:[^,+\\]|\\.)+)[,+]\s*[a-z][\w-]*=/is.exec(dn)?.[1];
  if (value === undefined) return dn;
  return value.replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gis, (_, bytes?: string, character?: string) =>
    bytes === undefined ? (character ?? '') : Buffer.from(bytes.replaceAll('\\', ''), 'hex').toString(),
  );
}

type Values = (readonly (string | Buffer)[] | undefined)[];

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

/** From entries to people, by the `attribute` settings. */
export class Entries {
  /** What to ask the server for. */
  readonly attributes: readonly string[];
  readonly #settings: LdapSettings;
  /** Each attribute's place, by its name in lower case and in the spellings that have been met. */
  readonly #places = new Map<string, number>();
  readonly #addresses: readonly (readonly [string, number])[];

  constructor(settings: LdapSettings) {
    const { uid, name, threepid, role } = settings.attribute;
    const named = [
      uid.value,
      name,
      role.value,
      ACCOUNT_CONTROL,
      ...Object.values(threepid).flat(),
      ...settings.directory.attribute.other,
    ];
    this.#settings = settings;
    this.attributes = [...new Map(named.filter(isText).map((each) => [each.toLowerCase(), each])).values()];
    for (const each of named.filter(isText)) {
      const place = this.attributes.findIndex((other) => other.toLowerCase() === each.toLowerCase());
      this.#places.set(each, place).set(each.toLowerCase(), place);
    }
    this.#addresses = Object.entries(threepid).flatMap(([medium, all]) =>
      all.map((each) => [medium, this.#places.get(each) ?? -1] as const),
    );
  }

  /** `inactive` for a disabled account, and `undefined` for an entry without a usable ID. */
  read(entry: SearchEntry): StoreUser | 'inactive' | undefined {
    const { attribute, directory } = this.#settings;
    const values: Values = [];
    for (const { type, values: own } of entry.attributes) {
      // Active Directory hands out the first 1,500 values of a longer list under a name such as `memberOf;range=0-1499`.
      const place = this.#places.get(type) ?? this.#places.get(type.toLowerCase().replace(/;range=.*/, ''));
      if (place !== undefined && own.length > 0) values[place] = own;
    }
    const of = (name: string): string[] => values[this.#places.get(name) ?? -1]?.filter(isText) ?? [];
    if (Number(of(ACCOUNT_CONTROL)[0]) & DISABLED_FLAG) return 'inactive';
    const id = this.#idFrom(of(attribute.uid.value)[0]);
    if (id === undefined) return undefined;

    const threepids: Threepid[] = [];
    for (const [medium, place] of this.#addresses)
      for (const address of values[place] ?? [])
        if (isText(address)) threepids.push({ medium, address: bare(medium, address) });
    const groups = of(attribute.role.value);
    return {
      id,
      displayName: of(attribute.name)[0],
      threepids,
      roles: attribute.role.type === 'name' ? groups.map(leadingValue) : groups,
      keywords: directory.attribute.other.flatMap(of).map(leadingValue),
    };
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

/** Exchange writes `smtp:kim@corp.example` in `proxyAddresses`. */
const bare = (medium: string, address: string): string =>
  medium === 'email' ? address.replace(/^smtp:/i, '') : address;
