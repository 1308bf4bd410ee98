import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const threepid = { medium: 'email', address: 'somebody@corp.example' };

const configOf = (domain, username) => `
matrix.domain: '${domain}'
memory:
  enabled: true
  identities:
    - username: ${username}
      password: secret
      displayName: Somebody
      threepids: [${JSON.stringify(threepid)}]
`;

/**
 * The Matrix ID that one user name gets on each way into a kit, where it gets one. `username` is YAML. The kit's functions
 * are passed in, so that a release and today's code are asked the same.
 */
export async function userIdsOf({ createKit, loadConfig }, { domain, username }) {
  const folder = mkdtempSync(join(tmpdir(), 'kit-'));
  writeFileSync(join(folder, 'kit.yaml'), configOf(domain, username));
  const options = await loadConfig(join(folder, 'kit.yaml')).finally(() => rmSync(folder, { recursive: true }));

  const name = username.replace(/^"(.*)"$/, '$1');
  const search = async () => ({ users: [{ id: name, displayName: 'Somebody' }], limited: false });
  const configured = createKit(options);
  const custom = createKit({ domain, stores: [{ name: 'custom', directory: { search } }] });
  const found = async (kit) => (await kit.directory.search({ term: 'somebody' })).results[0]?.userId;
  try {
    await configured.index.refresh();
    return {
      search: await found(configured),
      lookup: (await configured.identity.lookup([threepid]))[0]?.userId,
      login: (await configured.auth.authenticate({ user: name, password: 'secret' }))?.userId,
      customStore: await found(custom),
    };
  } finally {
    await Promise.all([configured.close(), custom.close()]);
  }
}
