import { memoryState } from '../../../lib/state/memory-state.js';
import { adminWith, homeserverWith } from '../../support/fake-admin.js';
import { kitWith } from '../../support/harness.js';

/** A store whose people a test changes. `unlisted` may log in, but are not searched for. */
export function storeWith(name, names) {
  const people = new Map(names.map((id) => [id, { id }]));
  const store = { name, people, unlisted: new Set(), photos: new Map(), fault: undefined };
  function answer(value) {
    if (store.fault === 'down') throw new Error('it is down');
    return value;
  }
  return Object.assign(store, {
    users: {
      async *list() {
        yield* answer([...people.values()].slice(0, store.fault === 'cut short' ? 1 : Infinity));
        if (store.fault === 'cut short') throw new Error('the connection was lost');
      },
    },
    auth: {
      authenticate: async () => undefined,
      knows: async ({ localpart }) => answer(people.has(localpart) || store.unlisted.has(localpart)),
    },
    profile: {
      getProfile: async ({ localpart }) => answer(people.get(localpart)),
      getPhoto: async ({ localpart }) => answer(store.photos.get(localpart)),
    },
  });
}

/** One store, and an account for each of its people. `anotherKit` shares the state and the homeserver. */
export function siteWith(names, accounts, { given, ...more } = {}) {
  const store = storeWith('hr', names);
  const server = adminWith({ ...Object.fromEntries(names.map((name) => [name, {}])), ...given });
  const state = { ...memoryState(), close: undefined };
  const options = { stores: [store], homeserver: homeserverWith(server.admin), state, accounts, ...more };
  const anotherKit = (other) => kitWith({ ...options, ...other });
  const kit = anotherKit();
  return { ...server, store, state, kit, anotherKit, sync: (how) => kit.accounts.sync(how) };
}

export const actionsOf = ({ actions }) =>
  actions.map(({ userId, action }) => `${action} ${userId.slice(1, userId.indexOf(':'))}`);
