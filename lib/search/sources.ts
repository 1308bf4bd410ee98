import type { Homeserver } from '../contracts/homeserver.js';
import type { Person } from '../contracts/people.js';
import type { IndexDocument, IndexRecord } from '../contracts/search-index.js';
import type { Store } from '../contracts/store.js';
import type { Link } from '../stores/link.js';
import { appearanceOf } from '../stores/person.js';
import type { Analyzer } from './analyzer.js';
import { noKeys } from './keys.js';
import type { Source } from './mirror.js';
import { rowsIn } from './records.js';

/** Order is precedence, and the homeserver comes last. */
export function precedenceOf(stores: readonly Link<Store>[]): (a: Person, b: Person) => number {
  const places = new Map(stores.map(({ name }, place) => [name, place]));
  return (a, b) => (places.get(a.source) ?? stores.length) - (places.get(b.source) ?? stores.length);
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

/** What an index is opened with. */
export function describer(
  analyzer: Analyzer,
  byPrecedence: (a: Person, b: Person) => number,
): (record: IndexRecord) => IndexDocument {
  return (record) => {
    const rows = rowsIn(record).sort(byPrecedence);
    if (!rows[0]) return { keys: noKeys(), tier: 0 };
    const { keys, tier } = analyzer.analyse(rows[0].userId, rows);
    return { keys, tier, ...appearanceOf(rows) };
  };
}
