import { hash } from 'node:crypto';
import { synapse } from '../../adapters/synapse/index.js';
import { fakeHomeserver } from '../../adapters/testing/index.js';
import { kitWith, using } from './harness.js';
import { ids } from './stores.js';

/** A kit with a fake homeserver, and a short way to each of its features. Each gives localparts. */
export async function kitWithLookup(options) {
  const homeserver = await using(fakeHomeserver());
  const kit = kitWith({ homeserver: synapse({ url: homeserver.url }), ...options });
  const short = (userId) => userId?.replace(/^@|:example\.org$/g, '');
  async function ask(path, token, body) {
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const request = { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body) };
    return (await kit.fetch(new Request(`http://kit/_matrix/identity/v2/${path}`, request))).json();
  }
  const { token } = await ask('account/register', undefined, {
    access_token: homeserver.openIdFor('@alice:example.org'),
    matrix_server_name: 'example.org',
  });
  const mediumOf = (address) => (address.includes('@') ? 'email' : 'msisdn');

  return Object.assign(kit, {
    /** As Synapse asks: the address is hashed as it is given. */
    async hashed(address) {
      const pepper = (await ask('hash_details', token)).lookup_pepper;
      const digest = hash('sha256', `${address} ${mediumOf(address)} ${pepper}`, 'base64url');
      const { mappings, errcode } = await ask('lookup', token, { algorithm: 'sha256', pepper, addresses: [digest] });
      return errcode ?? short(mappings[digest]);
    },
    owner: async (address) => short((await kit.identity.lookup([{ medium: mediumOf(address), address }]))[0]?.userId),
    find: async (term) => ids(await kit.directory.search({ term })).map(short),
    logIn: async (user, password = 'pw') => short((await kit.auth.authenticate({ user, password }))?.userId),
    nameOf: async (user) => (await kit.profile.get(`@${user}:example.org`))?.displayName,
  });
}
