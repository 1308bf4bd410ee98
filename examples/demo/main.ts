// A company's web app, a stand-in for Synapse, and the kit between them. All people are made up.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createKit } from 'matrix-identity-kit';
import { restStore } from 'matrix-identity-kit/rest';
import { synapse } from 'matrix-identity-kit/synapse';
import { fakeHomeserver, fakeRestBackend } from 'matrix-identity-kit/testing';

const backend = await fakeRestBackend();
const homeserver = await fakeHomeserver({
  accounts: [
    { userId: '@leona:partner.example', displayName: 'Leona Hart' },
    { userId: '@mallory:partner.example', displayName: '<img src=x onerror=alert(1)> Mallory' },
  ],
});
const accessToken = homeserver.signIn('@alice:example.org');

const kit = createKit({
  domain: 'example.org',
  homeserver: synapse({ url: homeserver.url }),
  stores: [restStore({ host: backend.url, endpoints: { list: '/users' } })],
});
await kit.start();
await kit.index.refresh();
console.log(`A web app holds ${backend.people.length} made-up people. None of them has ever logged in to Matrix.`);

const searches = {
  leon: "accents ignored, best first, the homeserver's people merged in",
  'marhcand leo': 'a typo, any order, an unfinished word',
  'soren kjaer': 'letters that the keyboard lacks',
  'dmitry sokolov': 'Latin letters for Cyrillic',
  太郎: 'part of a name without spaces',
  'احمد محمد': 'Arabic without hamza',
  vanderberg: 'spaces left out',
  '+1 (202) 555-0147': 'a phone number as written',
};
for (const [term, why] of Object.entries(searches)) {
  console.log(`\nSearch for "${term}": ${why}`);
  const { results } = await kit.directory.search({ term }, { accessToken });
  for (const { userId, displayName = '' } of results) console.log(`  ${userId.padEnd(30)} ${displayName}`);
}

console.log('\nLog in as "Kim.Park"');
for (const password of ['kim.park-password', 'a guess']) {
  const account = await kit.auth.authenticate({ user: 'Kim.Park', password });
  console.log(`  ${`with "${password}"`.padEnd(30)} ${account?.userId ?? 'refused'}`);
}

console.log('\nLook up addresses');
const addresses = [
  { medium: 'email', address: 'Leon.Marchand@Corp.example' },
  { medium: 'msisdn', address: '+44 (20) 7946-0018' },
];
for (const { threepid, userId } of await kit.identity.lookup(addresses)) {
  console.log(`  ${threepid.address.padEnd(30)} ${userId}`);
}

const read = (name: string): string => readFileSync(new URL(name, import.meta.url), 'utf8');
const files = new Map([
  ['/', { type: 'text/html', body: read('page.html').replace('ACCESS_TOKEN', accessToken) }],
  ['/page.js', { type: 'text/javascript', body: read('page.js') }],
]);
const server = createServer((request, response) => {
  const file = files.get(request.url ?? '');
  if (file) response.setHeader('content-type', `${file.type}; charset=utf-8`).end(file.body);
  else kit.middleware(request, response);
});
const listen = (port: number): Promise<unknown> => once(server.listen(port, '127.0.0.1'), 'listening');
// Any free port will do if the usual one is taken.
await listen(Number(process.env.PORT ?? 8090)).catch(() => listen(0));
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

console.log('\nSearch as a Matrix client does:\n');
console.log(
  `  curl ${url}/_matrix/client/v3/user_directory/search -H 'Authorization: Bearer ${accessToken}' -d '{"search_term":"muller"}'`,
);
console.log(`\nOpen ${url} to search as you type. Ctrl-C ends it.`);
