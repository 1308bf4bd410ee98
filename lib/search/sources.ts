import type { CallContext, Realm } from '../contracts/call.js';
import type { Homeserver, HomeserverAccount } from '../contracts/homeserver.js';
import type { StoreUser } from '../contracts/people.js';
import type { IndexEntry } from '../contracts/search-index.js';
import type { Store } from '../contracts/store.js';
import type { Link } from '../stores/link.js';
import { toPerson } from '../stores/person.js';
import { HOMESERVER, isVerbatim } from '../stores/store-links.js';

/** Something that lists people for the index. */
export interface Source {
  readonly link: Link<unknown>;
  list(context: CallContext): AsyncIterable<StoreUser>;
  get?(userId: string, context: CallContext): Promise<StoreUser | undefined>;
  count?(context: CallContext): Promise<number | undefined>;
}

export function sourcesOf(stores: readonly Link<Store>[], homeserver: Link<Homeserver> | undefined): Source[] {
  const sources = stores.flatMap((link): Source | [] => {
    const { users } = link.target;
    return users ? { link, list: (context) => users.list(context) } : [];
  });
  const accounts = homeserver?.target.accounts;
  if (!accounts) return sources;
  return [
    ...sources,
    {
      link: homeserver,
      list: (context) => accounts.list(context),
      get: accounts.get.bind(accounts),
      count: accounts.count?.bind(accounts),
    },
  ];
}

/** What a source's row says, or `undefined` if it has no usable ID. */
export function entryOf(
  link: Link<unknown>,
  row: unknown,
  asOf: number,
  { realm, keepThreepids }: { readonly realm: Realm; readonly keepThreepids: boolean },
): IndexEntry | undefined {
  const source = link.name;
  const person = toPerson(row, source, realm, isVerbatim(link));
  if (!person) return undefined;
  const { userId, displayName, avatarUrl, threepids, roles, keywords } = person;
  if (source === HOMESERVER && (row as HomeserverAccount).inactive) return { userId, source, asOf, status: 'inactive' };
  return {
    userId,
    source,
    asOf,
    displayName,
    avatarUrl,
    threepids: keepThreepids ? threepids : undefined,
    roles,
    keywords,
  };
}
