import type { CallContext } from '../contracts/call.js';
import type { Homeserver } from '../contracts/homeserver.js';
import type { Mapping, StoreUser } from '../contracts/people.js';
import type { Link } from '../links/link.js';
import type { Conflicts } from '../stores/conflicts.js';
import type { StoreLink } from '../stores/store-links.js';

/** Something that can be listed: a store's people, its addresses if they are listed apart, or the homeserver's accounts. */
export interface Source {
  readonly link: Link<unknown>;
  /** Of `addresses`, each row is one address, so a person may have several. */
  readonly kind: 'people' | 'addresses';
  /** Its rows say whose each of the store's addresses is. */
  readonly ownsAddresses: boolean;
  /** Where to note the IDs and addresses that several people have. */
  readonly conflicts?: Conflicts;
  list(context: CallContext): AsyncIterable<StoreUser>;
  get?(userId: string, context: CallContext): Promise<StoreUser | undefined>;
  count?(context: CallContext): Promise<number | undefined>;
}

async function* asRows(mappings: AsyncIterable<Partial<Mapping> | undefined>): AsyncGenerator<StoreUser> {
  for await (const mapping of mappings) yield { id: mapping?.id, threepids: [mapping?.threepid] } as StoreUser;
}

export function sourcesOfStore(link: StoreLink): Source[] {
  const { target, conflicts } = link;
  const { users, identity, auth } = target;
  const listAddresses = users && identity?.listsUsers ? undefined : identity?.list?.bind(identity);
  const sources: Source[] = [];
  if (users) {
    const ownsAddresses = !listAddresses && (identity ?? auth) !== undefined;
    sources.push({ link, conflicts, kind: 'people', ownsAddresses, list: (context) => users.list(context) });
  }
  if (listAddresses) {
    const list: Source['list'] = (context) => asRows(listAddresses(context));
    sources.push({ link, conflicts, kind: 'addresses', ownsAddresses: true, list });
  }
  return sources;
}

export function sourcesOf(stores: readonly StoreLink[], homeserver: Link<Homeserver> | undefined): Source[] {
  const sources = stores.flatMap(sourcesOfStore);
  const accounts = homeserver?.target.accounts;
  if (!accounts) return sources;
  return [
    ...sources,
    {
      link: homeserver,
      kind: 'people',
      ownsAddresses: false,
      list: (context) => accounts.list(context),
      get: accounts.get.bind(accounts),
      count: accounts.count?.bind(accounts),
    },
  ];
}
