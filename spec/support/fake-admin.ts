import { fakeServer, matrixError } from '../../adapters/testing/fake-server.js';
import { using } from './harness.js';

/** A homeserver's admin API as the kit's core sees it, with accounts by their localpart. `writes` has each change. */
export function adminWith(given) {
  const accounts = new Map(
    Object.entries(given).map(([name, more]) => [
      `@${name}:example.org`,
      { isLocked: false, isDeactivated: false, ...more },
    ]),
  );
  const [writes, uploads] = [[], []];
  function change(userId, fields) {
    if (!accounts.has(userId)) throw new Error(`this would create ${userId}`);
    writes.push([userId, fields]);
    Object.assign(accounts.get(userId), fields);
  }
  const admin = {
    accounts: {
      async *list() {
        for (const [id, { isLocked, isDeactivated }] of accounts) yield { id, inactive: isLocked || isDeactivated };
      },
      count: async () => accounts.size,
    },
    get: async (userId) => (accounts.has(userId) ? { ...accounts.get(userId) } : undefined),
    setLocked: async (userId, isLocked) => change(userId, { isLocked }),
    setProfile: async (userId, profile) => (change(userId, profile), 'done'),
    holderOf: async ({ address }) =>
      [...accounts].find(([, { threepids }]) => threepids?.some((each) => each.address === address))?.[0],
    upload: async (image) => `mxc://example.org/${uploads.push(image)}`,
    isUnderMas: async () => false,
  };
  const of = (name) => accounts.get(`@${name}:example.org`);
  const locked = () => [...accounts].filter(([, { isLocked }]) => isLocked).map(([id]) => id.slice(1, id.indexOf(':')));
  return { admin, accounts, of, locked, writes, uploads };
}

const unused = async () => {
  throw new Error('not used');
};
export const homeserverWith = (admin) => ({
  name: 'homeserver',
  admin,
  whoami: unused,
  searchUsers: unused,
  profileRequest: unused,
  verifyOpenId: unused,
});

/** The routes of MAS's admin API that lock, in its own shapes. */
export async function fakeMas(names) {
  const users = names.map((username, at) => ({
    id: `01ID${at}`,
    attributes: { username, locked_at: null, deactivated_at: null, admin: false },
  }));
  const tokens = new Set();
  const server = await using(
    fakeServer(({ method, path, headers, body }) => {
      if (path === '/oauth2/token') {
        const form = Object.fromEntries(new URLSearchParams(body));
        if (headers.authorization !== `Basic ${btoa('kit:marked-secret')}`) return [401, { error: 'invalid_client' }];
        if (form.grant_type !== 'client_credentials' || form.scope !== 'urn:mas:admin')
          return [400, { error: 'invalid_scope' }];
        const token = `mat_${Math.random()}`;
        tokens.add(token);
        return [200, { access_token: token, expires_in: 300 }];
      }
      if (!tokens.has(headers.authorization?.slice(7))) return [401, { errors: [{ title: 'Invalid token' }] }];
      const [first, second] = path.slice('/api/admin/v1/users/'.length).split('/').map(decodeURIComponent);
      const user = users.find(({ id, attributes }) =>
        first === 'by-username' ? attributes.username === second : id === first,
      );
      if (!user) return [404, { errors: [{ title: 'User not found' }] }];
      if (method === 'POST') user.attributes.locked_at = second === 'lock' ? new Date().toISOString() : null;
      return [200, { data: { type: 'user', ...user } }];
    }),
  );
  const locked = () =>
    users.filter(({ attributes }) => attributes.locked_at).map(({ attributes }) => attributes.username);
  return Object.assign(server, { users, tokens, locked });
}

/** Synapse's admin API, as far as locks go. Like the real one, it creates an account that it is told to change. */
export async function fakeSynapseAdmin(names) {
  const users = new Map(names.map((name) => [`@${name}:example.org`, { admin: 0, locked: false, deactivated: 0 }]));
  const site = { users, isUnderMas: false, refusals: 0 };
  const server = await using(
    fakeServer(({ method, path, query, headers, body }) => {
      if (path.endsWith('/auth_metadata')) return matrixError(404, 'M_UNRECOGNIZED', 'Unrecognized request');
      if (headers.authorization !== 'Bearer marked-token')
        return matrixError(403, 'M_FORBIDDEN', 'You are not a server admin');
      if (site.refusals-- > 0) return matrixError(429, 'M_LIMIT_EXCEEDED', 'Too Many Requests', { retry_after_ms: 5 });
      const name = decodeURIComponent(path.split('/')[5] ?? '');
      if (site.isUnderMas && query.guests === 'true')
        return matrixError(400, 'M_INVALID_PARAM', 'The guests parameter is not supported');
      if (!name) return [200, { users: [...users].map(([name, user]) => ({ name, ...user })), total: users.size }];
      if (method === 'PUT') users.set(name, { ...users.get(name), ...body });
      return users.has(name) ? [200, { name, ...users.get(name) }] : matrixError(404, 'M_NOT_FOUND', 'User not found');
    }),
  );
  return Object.assign(site, server);
}
