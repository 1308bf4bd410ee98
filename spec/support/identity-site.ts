import { createPublicKey, generateKeyPairSync, hash, sign, verify } from 'node:crypto';
import { synapse } from '../../adapters/synapse/index.js';
import { fakeServer } from '../../adapters/testing/fake-server.js';
import { recordingSender } from '../../adapters/testing/index.js';
import { memoryState } from '../../lib/state/memory-state.js';
import { kitWith, until, using } from './harness.js';

export const [ALICE, BOB, KIM] = ['alice', 'bob', 'kim'].map((name) => `@${name}:example.org`);
export const PUBLIC = 'https://matrix.example.org';
export const GUEST = 'guest@partner.example';

/** Canonical JSON, by other means than the kit's. */
const canonical = (value) =>
  JSON.stringify(value, (_, each) =>
    each && typeof each === 'object' && !Array.isArray(each)
      ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1)))
      : each,
  );

export function isSignedWith(publicKey, { signatures, ...content }) {
  const x = Buffer.from(publicKey, 'base64').toString('base64url');
  const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } });
  const [signature] = Object.values(Object.values(signatures)[0]);
  return verify(null, Buffer.from(canonical(content)), key, Buffer.from(signature, 'base64'));
}

/** A homeserver at which an OpenID token is the user's ID. `onbind` may be replaced, and its admin API shows `members` and who is `locked`. */
export async function federatingHomeserver() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const key = Buffer.from(publicKey.export({ format: 'jwk' }).x, 'base64url').toString('base64');
  const server = await fakeServer(({ path, query, body }) => {
    if (path.endsWith('/userinfo')) return [200, { sub: query.access_token }];
    if (path.endsWith('/onbind')) return home.onbind(body);
    if (path.startsWith('/_synapse/admin/v2/users/')) {
      const name = decodeURIComponent(path.split('/').at(-1));
      return [200, { name, locked: home.locked.includes(name) }];
    }
    if (path.endsWith('/state')) {
      const members = Object.entries({ [ALICE]: 'join', ...home.members });
      return [
        200,
        {
          state: members.map(([id, membership]) => ({ type: 'm.room.member', state_key: id, content: { membership } })),
        },
      ];
    }
    return home.servesKeys ? [200, { verify_keys: { 'ed25519:a': { key } } }] : [404, { errcode: 'M_UNRECOGNIZED' }];
  });
  const home = {
    ...server,
    servesKeys: true,
    members: {},
    locked: [],
    onbind: () => [200, {}],
    told: () => server.calls.filter(({ path }) => path.endsWith('/onbind')).flatMap(({ body }) => body.invites),
    authorization(content, { origin = 'example.org', destination = 'matrix.example.org' } = {}) {
      const signed = {
        method: 'POST',
        uri: '/_matrix/identity/v2/3pid/unbind',
        origin,
        destination_is: destination,
        content,
      };
      const signature = sign(null, Buffer.from(canonical(signed)), privateKey)
        .toString('base64')
        .replace(/=+$/, '');
      return `X-Matrix origin="${origin}",key="ed25519:a",sig="${signature}",destination="${destination}"`;
    },
  };
  return home;
}

/** The link in the text of a mail. */
export const linkIn = ({ text }) => /https?:\/\/\S+/.exec(text)[0];
export const signUrlIn = (mail) => new URLSearchParams(linkIn(mail).split('?')[1]).get('signurl');

/** A client of an identity service. `send` takes a `Request`. */
export function identityClient(send, base = PUBLIC) {
  const tokens = new Map();
  async function ask(path, { as, body, form, headers = {}, method = (body ?? form) ? 'POST' : 'GET' } = {}) {
    if (as && !tokens.has(as)) {
      const registered = await ask('account/register', {
        body: { access_token: as, matrix_server_name: 'example.org' },
      });
      tokens.set(as, registered.body.token);
    }
    const url = new URL(path, `${base}/_matrix/identity/v2/`);
    const authorization = as ? { authorization: `Bearer ${tokens.get(as)}` } : {};
    const content = form ? new URLSearchParams(form) : JSON.stringify(body);
    const response = await send(new Request(url, { method, headers: { ...authorization, ...headers }, body: content }));
    const text = await response.text();
    const parsed = text.startsWith('{') ? JSON.parse(text) : {};
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: parsed,
      outcome: `${response.status} ${parsed.errcode ?? ''}`.trim(),
    };
  }
  return {
    ask,
    invite: (address = GUEST, { as = ALICE, ...more } = {}) =>
      ask('store-invite', {
        as,
        body: { medium: 'email', address, room_id: '!room:example.org', sender: as, ...more },
      }),
    isValid: async ({ key_validity_url: url, public_key: key }) =>
      (await ask(`${url}?public_key=${encodeURIComponent(key)}`)).body.valid,
    request: (email = GUEST, { as = BOB, ...more } = {}) =>
      ask('validate/email/requestToken', { as, body: { email, client_secret: 's3cret', send_attempt: 1, ...more } }),
    async hashed(address, medium = 'email') {
      const pepper = (await ask('hash_details', { as: ALICE })).body.lookup_pepper;
      const digest = hash('sha256', `${address} ${medium} ${pepper}`, 'base64url');
      return (await ask('lookup', { as: ALICE, body: { algorithm: 'sha256', pepper, addresses: [digest] } })).body
        .mappings[digest];
    },
  };
}

/** A kit that sends mail, with a store in which Kim has kim@corp.example. `another` gives a second kit on the same state. */
export async function identitySite({ mail, adminToken, identity, ...options } = {}, shared = undefined) {
  const { home, sender, state, staff } = (shared ??= {
    home: await using(federatingHomeserver()),
    sender: recordingSender(),
    state: memoryState(),
    staff: {
      isDown: false,
      people: [{ id: 'kim', displayName: 'Kim Park', threepids: [{ medium: 'email', address: 'kim@corp.example' }] }],
    },
  });
  function people() {
    if (staff.isDown) throw new Error('it is down');
    return staff.people;
  }
  const mappings = () => people().flatMap(({ id, threepids = [] }) => threepids.map((threepid) => ({ id, threepid })));
  async function* list() {
    yield* people();
  }
  const store = {
    name: 'staff',
    users: { list },
    identity: { lookup: async () => mappings(), list, listsUsers: true },
    auth: { authenticate: async () => ({}) },
    profile: { getProfile: async ({ localpart }) => people().find(({ id }) => id === localpart) },
  };
  const kit = kitWith({
    homeserver: synapse({ url: home.url, adminToken }),
    stores: [store],
    state,
    server: { publicUrl: PUBLIC, internal: { secret: 's' } },
    ...options,
    identity: {
      mail: mail === false ? undefined : { sender, from: 'matrix@example.org', name: 'Example Chat', ...mail },
      ...identity,
      invites: { clientUrl: 'https://chat.example.org', ...identity?.invites },
    },
  });
  const client = identityClient(kit.fetch);

  /** Resolves to the ticket of a validation that has succeeded. */
  async function validate(email = GUEST, as = BOB) {
    const { sid } = (await client.request(email, { as })).body;
    await client.ask(linkIn(sender.sent.at(-1)), { form: { confirm: '1' } });
    return { sid, client_secret: 's3cret' };
  }
  return {
    ...shared,
    ...client,
    kit,
    validate,
    bind: async (email = GUEST, as = BOB) =>
      client.ask('3pid/bind', { as, body: { ...(await validate(email, as)), mxid: as } }),
    internal: (path, body) =>
      client.ask(`/_matrix-internal/identity/v1/${path}`, { body, headers: { authorization: 'Bearer s' } }),
    mails: (count) => until(() => sender.sent.length >= count && sender.sent),
    hire: (id, address) => staff.people.push({ id, threepids: [{ medium: 'email', address }] }),
    statuses: async () => (await kit.invites.list()).map(({ status }) => status),
    noneLeft: () => until(async () => (await kit.invites.list()).length === 0),
    another: (more) => identitySite({ mail, adminToken, identity, ...options, ...more }, shared),
  };
}
