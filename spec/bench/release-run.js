// Search and hashed lookup in the package that this file lies in: release-run.js USERS.jsonl TERMS.json
import { createKit } from 'matrix-identity-kit';
import { synapse } from 'matrix-identity-kit/synapse';
import { fakeHomeserver } from 'matrix-identity-kit/testing';
import { hashedClient } from './hashed-client.js';
import { median, retained, timeSearches } from './measure.js';
import { readPeople } from './people-files.js';

const { terms, listed } = readPeople(process.argv.slice(2));
const homeserver = await fakeHomeserver();
const emails = [];
for (const { threepids } of listed())
  if (emails.push(threepids[0].address, `nobody${emails.length}@corp.example`) >= 10_000) break;

async function* list() {
  yield* listed();
}
async function* mappings() {
  for (const { id, threepids } of listed()) for (const threepid of threepids) yield { id, threepid };
}

const before = await retained();
const began = performance.now();
const kit = createKit({
  domain: 'example.org',
  homeserver: synapse({ url: homeserver.url }),
  stores: [{ name: 'people', users: { list }, identity: { listsUsers: true, lookup: async () => [], list: mappings } }],
  identity: { rateLimit: false },
});
await kit.index.refresh();
const client = await hashedClient(kit, homeserver);
const pepper = await client.pepper();
await client.lookUp(emails, pepper);
const seconds = (performance.now() - began) / 1000;
const megabytes = (await retained()) - before;

const speed = await timeSearches((term) => kit.directory.search({ term }), terms);
const lookups = [];
for (let round = 0; round < 21; round++) lookups.push(await client.lookUp(emails, pepper));
await Promise.all([kit.close(), homeserver.close()]);

const peak = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ ...speed, lookup: median(lookups), seconds, megabytes, peak }));
