// A store over a JSON file that the personnel office exports. It is plain JavaScript, so that a config file can load it.
import { readFile } from 'node:fs/promises';

/** @typedef {{ login: string, name: string, email: string, department: string }} Employee */

/** @type {(employee: Employee) => import('matrix-identity-kit').StoreUser} */
const toUser = ({ login, name, email, department }) => ({
  id: login,
  displayName: name,
  threepids: [{ medium: 'email', address: email }],
  keywords: [department],
});

/** @type {(options: { file: string }) => import('matrix-identity-kit').Store} */
export default function staffStore({ file }) {
  // A file that cannot be read throws, which the kit takes for an outage and never for "nobody".
  /** @type {(signal: AbortSignal) => Promise<Employee[]>} */
  const read = async (signal) =>
    JSON.parse(await readFile(new URL(file, import.meta.url), { encoding: 'utf8', signal }));

  return {
    name: 'staff',
    users: {
      async *list({ signal }) {
        yield* (await read(signal)).map(toUser);
      },
    },
    profile: {
      async getProfile({ username }, _fields, { signal }) {
        const employee = (await read(signal)).find(({ login }) => login.toLowerCase() === username);
        return employee && toUser(employee);
      },
    },
  };
}
