import { recordingLogger } from '../../adapters/testing/index.js';

export const ids = ({ results }) => results.map((row) => row.userId ?? row.user_id);
export const local = (...names) => names.map((name) => (name.startsWith('@') ? name : `@${name}:example.org`));
export const email = (address) => ({ medium: 'email', address });
export const phone = (address) => ({ medium: 'msisdn', address });
export const never = () => new Promise(() => {});

/** A live store that returns these rows for any search by name. */
export const fixedStore = (name, users) => ({
  name,
  directory: { search: async ({ by }) => ({ users: by === 'name' ? users : [], limited: false }) },
});

/** A store that can only be listed. It reads `rows` at each listing, and awaits the ones that are functions. */
export const listedStore = (name, rows) => ({
  name,
  users: {
    async *list() {
      for (const row of [...rows]) {
        if (typeof row === 'function') await row();
        else yield row;
      }
    },
  },
});

export function brokenStore(name = 'broken') {
  const fail = async () => {
    throw new Error('it is down');
  };
  return {
    name,
    auth: { authenticate: fail },
    directory: { search: fail },
    identity: { lookup: fail },
    profile: { getProfile: fail },
  };
}

/** What the kit would hand to a store. */
export const context = (signal = new AbortController().signal) => ({
  signal,
  logger: recordingLogger(),
  realm: { domain: 'example.org' },
});

export { collect } from '../../adapters/testing/store-rules/rule.js';
