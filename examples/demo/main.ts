// A hospital's web app, a stand-in for Synapse, and the kit between them. All people are made up.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { createKit, InvalidInputError, type Store } from 'matrix-identity-kit';
import { restStore } from 'matrix-identity-kit/rest';
import { synapse } from 'matrix-identity-kit/synapse';
import { cast, fakeHomeserver, fakeRestBackend, recordingSender } from 'matrix-identity-kit/testing';

// The kit, and what it connects

const ALICE = '@alice:example.org';

const hire = (username: string, displayName: string): (typeof cast)[number] => ({
  username,
  displayName,
  password: `${username}-password`,
  threepids: [{ medium: 'email', address: `${username}@corp.example` }],
});
const backend = await fakeRestBackend({
  people: [...cast, hire('robert.brown', 'Robert Brown'), hire('ruth.nicholson', 'Ruth Nicholson')],
});
const accounts = [
  { userId: '@leon.fischer:example.org', displayName: 'Leon Fischer' },
  { userId: '@leona:partner.example', displayName: 'Leona Hart' },
];
const homeserver = await fakeHomeserver({ accounts });
const accessToken = homeserver.signIn(ALICE);
const sender = recordingSender();

/** It cannot list its people, so it is asked live, and decides for itself who matches. */
const rota: Store = {
  name: 'rota',
  directory: {
    search: async ({ term }) => ({
      users: /^on.?call$/i.test(term) ? [{ id: 'amdubois' }, { id: 'jnunez' }] : [],
      limited: false,
    }),
  },
};

const kit = createKit({
  domain: 'example.org',
  homeserver: synapse({ url: homeserver.url }),
  stores: [restStore({ name: 'staff list', host: backend.url, endpoints: { list: '/users' } }), rota],
  server: { publicUrl: 'https://matrix.example.org' },
  identity: {
    mail: { sender, from: 'matrix@example.org', name: 'Hospital Chat' },
    invites: { clientUrl: 'https://chat.example.org' },
  },
});
await kit.start();
await kit.index.refresh();

// What the page may ask

/** Calls a route of the identity service, as Synapse would. Both of those used here answer with a token. */
async function identityToken(route: string, body: object, bearer?: string): Promise<string> {
  const response = await kit.fetch(
    new Request(`https://matrix.example.org/_matrix/identity/v2/${route}`, {
      method: 'POST',
      headers: bearer === undefined ? {} : { authorization: `Bearer ${bearer}` },
      body: JSON.stringify(body),
    }),
  );
  const answer = (await response.json()) as { token: string; error: string };
  if (!response.ok) throw new InvalidInputError(answer.error);
  return answer.token;
}

const alicesToken = await identityToken('account/register', {
  access_token: homeserver.openIdFor(ALICE),
  matrix_server_name: 'example.org',
});

async function ownerOf(medium: string, address: string): Promise<string | undefined> {
  return (await kit.identity.lookup([{ medium, address }]))[0]?.userId;
}

async function invite(address: string, room: string): Promise<object> {
  const userId = await ownerOf('email', address);
  if (userId !== undefined) return { userId };
  const token = await identityToken(
    'store-invite',
    {
      medium: 'email',
      address,
      room_id: `!${randomUUID()}:example.org`,
      room_name: room,
      sender: ALICE,
      sender_display_name: 'Alice Moreno',
    },
    alicesToken,
  );
  // The kit answers first, and mails in the background.
  for (let tries = 0; tries < 200; tries++) {
    const mail = sender.sent.find(({ text }) => text?.includes(token));
    if (mail) return { mail };
    await sleep(50);
  }
  throw new Error('The invite is stored, but its mail has not gone out.');
}

type Action = (field: (name: string) => string) => Promise<object>;

const everybody = new Map([
  ...backend.people.map(({ username, displayName }) => [`@${username}:example.org`, displayName] as const),
  ...accounts.map(({ userId, displayName }) => [userId, displayName] as const),
]);

// These ask for no token, so they belong in a demo only.
const actions: Readonly<Record<string, Action>> = {
  '/demo/people': async () => ({ results: [...everybody].map(([userId, displayName]) => ({ userId, displayName })) }),
  '/demo/search': (field) => kit.directory.search({ term: field('term'), explain: true }, { accessToken }),
  '/demo/login': async (field) => ({
    userId: (await kit.auth.authenticate({ user: field('user'), password: field('password') }))?.userId,
  }),
  '/demo/lookup': async (field) => ({
    userId: await ownerOf(field('address').includes('@') ? 'email' : 'msisdn', field('address')),
  }),
  '/demo/invite': (field) => invite(field('address'), field('room')),
};

// The server

async function perform(action: Action, request: IncomingMessage): Promise<[status: number, body: object]> {
  const fields = (await json(request).catch(() => null)) as Record<string, unknown> | null;
  function field(name: string): string {
    const value = fields?.[name];
    if (typeof value !== 'string') throw new InvalidInputError(`Send JSON with "${name}" as text.`);
    return value;
  }
  try {
    return [200, await action(field)];
  } catch (error) {
    return [error instanceof InvalidInputError ? 400 : 500, { error: (error as Error).message }];
  }
}

const read = (name: string): string => readFileSync(new URL(name, import.meta.url), 'utf8');
const files = new Map([
  ['/', { type: 'text/html', body: read('page.html') }],
  ['/page.css', { type: 'text/css', body: read('page.css') }],
]);
for (const name of ['page.js', 'ask.js', 'search.js', 'forms.js'])
  files.set(`/${name}`, { type: 'text/javascript', body: read(name) });

const server = createServer((request, response) => {
  const [path = ''] = (request.url ?? '').split('?');
  const [file, action] = [files.get(path), actions[path]];
  if (file) response.setHeader('content-type', `${file.type}; charset=utf-8`).end(file.body);
  else if (action && request.method === 'POST')
    void perform(action, request).then(([status, body]) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body)),
    );
  else kit.middleware(request, response);
});
const listen = (port: number): Promise<unknown> => once(server.listen(port, '127.0.0.1'), 'listening');
// Any free port will do if the usual one is taken.
await listen(Number(process.env.PORT ?? 8090)).catch(() => listen(0));
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

console.log(`A web app holds ${backend.people.length} made-up people. Search them as a Matrix client does:\n`);
console.log(
  `  curl ${url}/_matrix/client/v3/user_directory/search -H 'Authorization: Bearer ${accessToken}' -d '{"search_term":"muller"}'`,
);
console.log(`\nOpen ${url} to search as you type. Ctrl-C ends it.`);
