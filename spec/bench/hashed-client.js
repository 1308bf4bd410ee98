import { hash } from 'node:crypto';

/** A registered user of a kit's identity service. `homeserver` is the fake one that the kit uses. */
export async function hashedClient(kit, homeserver) {
  async function ask(path, body, token) {
    const url = `http://kit/_matrix/identity/v2/${path}?access_token=${token}`;
    return (await kit.fetch(new Request(url, { method: body ? 'POST' : 'GET', body }))).json();
  }
  const openId = { access_token: homeserver.openIdFor('@a:example.org'), matrix_server_name: 'example.org' };
  const { token } = await ask('account/register', JSON.stringify(openId));

  return {
    pepper: async () => (await ask('hash_details', undefined, token)).lookup_pepper,

    /** Half of the e-mail addresses must match. Resolves to the milliseconds taken. */
    async lookUp(emails, pepper) {
      const addresses = emails.map((email) => hash('sha256', `${email} email ${pepper}`, 'base64url'));
      const body = JSON.stringify({ algorithm: 'sha256', pepper, addresses });
      const start = performance.now();
      const { mappings } = await ask('lookup', body, token);
      if (Object.keys(mappings).length !== emails.length / 2) throw new Error('wrong answer');
      return performance.now() - start;
    },
  };
}
