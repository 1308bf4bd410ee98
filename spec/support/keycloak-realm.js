export const CLIENT_SECRET = 'marked-secret';

/** A confidential client whose service account has these roles of realm-management. */
const serviceAccount = (clientId, roles) => ({
  client: { clientId, secret: CLIENT_SECRET, serviceAccountsEnabled: true, standardFlowEnabled: false },
  user: {
    username: `service-account-${clientId}`,
    enabled: true,
    serviceAccountClientId: clientId,
    clientRoles: { 'realm-management': roles },
  },
});

/** A realm file. The client `kit` is as the manual says; `blind` may only query users, and `bare` has no role. */
export function realmFile(realm, { users, groups = [], clients = [], ...more }) {
  const accounts = [
    serviceAccount('kit', ['view-users']),
    serviceAccount('blind', ['query-users', 'query-groups']),
    serviceAccount('bare', []),
  ];
  return JSON.stringify({
    realm,
    enabled: true,
    groups,
    clients: [...accounts.map(({ client }) => client), ...clients],
    users: [
      ...accounts.map(({ user }) => user),
      ...users.map((user) => ({ enabled: true, emailVerified: true, ...user })),
    ],
    ...more,
  });
}

export async function tokenFrom(url, realm, form) {
  const response = await fetch(`${url}/realms/${realm}/protocol/openid-connect/token`, {
    method: 'POST',
    body: new URLSearchParams(form),
  });
  return (await response.json()).access_token;
}

/** Calls a realm's admin API as Keycloak's administrator. */
export async function asAdministrator(url, method, path, body) {
  const token = await tokenFrom(url, 'master', {
    grant_type: 'password',
    client_id: 'admin-cli',
    username: 'admin',
    password: 'admin',
  });
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const response = await fetch(`${url}/admin/realms${path}`, {
    method,
    headers,
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`);
  return text && JSON.parse(text);
}
