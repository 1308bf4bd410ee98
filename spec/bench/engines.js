// Each takes a function that lists users, and resolves to a search for the IDs of the first ten.
import { Index } from 'flexsearch';
import { createKit } from 'matrix-identity-kit';
import MiniSearch from 'minisearch';
import { DOMAIN } from './people.js';

/** The same data as the kit gets. With `namesOnly`, just the name and the user name. */
const textOf = ({ id, displayName, threepids }, namesOnly) =>
  [displayName, id, ...(namesOnly ? [] : [DOMAIN, ...threepids.map(({ address }) => address)])].join(' ');

export async function kitOver(users, options) {
  const store = {
    name: 'people',
    users: {
      async *list() {
        yield* users();
      },
    },
  };
  const kit = createKit({ domain: DOMAIN, stores: [store], ...options });
  await kit.index.refresh();
  const search = async (term) =>
    (await kit.directory.search({ term })).results.map(({ userId }) => userId.slice(1, userId.indexOf(':')));
  return Object.assign(search, { kit });
}

export const ENGINES = {
  'The kit': (users) => kitOver(users),

  MiniSearch(users, namesOnly, fold = (term) => term.normalize('NFD').replace(/\p{M}/gu, '')) {
    const index = new MiniSearch({
      fields: ['text'],
      processTerm: (term) => fold(term).toLowerCase(),
      searchOptions: { prefix: true, fuzzy: 0.2, combineWith: 'AND' },
    });
    for (const user of users()) index.add({ id: user.id, text: textOf(user, namesOnly) });
    return (term) =>
      index
        .search(term)
        .slice(0, 10)
        .map(({ id }) => id);
  },

  FlexSearch(users, namesOnly) {
    const index = new Index({ tokenize: 'forward' });
    const ids = [];
    for (const user of users()) index.add(ids.push(user.id) - 1, textOf(user, namesOnly));
    return (term) => index.search(term, { limit: 10 }).map((number) => ids[number]);
  },
};
