// A kit with 100,000 bindings and 10,000 pending invites in its state folder, beside one without. Both have 100,000 people.
import { hash } from 'node:crypto';
import { join } from 'node:path';
import { createKit } from 'matrix-identity-kit';
import { fileState } from 'matrix-identity-kit/state';
import { synapse } from 'matrix-identity-kit/synapse';
import { fakeHomeserver, recordingSender } from 'matrix-identity-kit/testing';
import { closeClient } from './client.js';
import { startBare, timeStart } from './deployment.js';
import { hashedClient } from './hashed-client.js';
import { medians, table, target } from './measure.js';
import { withServers } from './services.js';

/** In the format of docs/state.md. Through the routes it would take an hour of writes. */
async function fill(state, name, count, entryAt) {
  const shards = Array.from({ length: 256 }, () => []);
  for (let at = 0; at < count; at++) {
    const entry = entryAt(at);
    shards[hash('sha256', entry[0], 'buffer')[0]].push(entry);
  }
  const set = (key, value) => state.set(key, JSON.stringify({ format: 1, value }));
  for (const [number, entries] of shards.entries()) await set(`${name}:${number}`, entries);
  await set(name, Array(256).fill(1));
}

const inviteAt = (at) => ({
  token: hash('sha256', `token ${at}`).slice(0, 48),
  linkKey: hash('sha256', `key ${at}`, 'base64').slice(0, 43),
  status: 'waiting',
  since: Date.now(),
  roomId: `!room${at}:example.org`,
  roomName: 'A room',
  sender: '@a:example.org',
  senderName: 'Somebody',
});

async function* list() {
  for (let at = 0; at < 100_000; at++)
    yield {
      id: `u${at}`,
      displayName: `Person ${at}`,
      threepids: [{ medium: 'email', address: `person${at}@corp.example` }],
    };
}
const emails = Array.from({ length: 10_000 }, (_, at) => `person${at % 2 ? -at : at}@corp.example`);

await withServers(async (servers) => {
  const paths = { without: join(servers.root, 'empty'), full: join(servers.root, 'full') };
  const state = fileState({ path: paths.full });
  await fill(state, 'bindings', 100_000, (at) => [`bound${at}@partner.example email`, `@b${at}:example.org`]);
  await fill(state, 'invites', 10_000, (at) => [`invited${at}@partner.example`, [inviteAt(at)]]);
  await state.close();

  /** Each side's median, with the sides taking turns. */
  async function inTurns(rounds, measure) {
    const runs = [];
    while (runs.length < rounds) runs.push({ without: await measure('without'), full: await measure('full') });
    return medians(runs);
  }

  const backend = await startBare(servers);
  const mail = { 'threepid.medium.email': { 'identity.from': 'a@example.org', 'connectors.smtp.host': '127.0.0.1' } };
  const start = await inTurns(
    7,
    async (side) => (await timeStart(servers, { backend, more: { ...mail, 'storage.path': paths[side] } })).search,
  );
  closeClient();

  const homeserver = await fakeHomeserver();
  const sides = {};
  for (const [side, path] of Object.entries(paths)) {
    const kit = createKit({
      domain: 'example.org',
      homeserver: synapse({ url: homeserver.url }),
      stores: [{ name: 'people', users: { list }, identity: { listsUsers: true, lookup: async () => [], list } }],
      state: fileState({ path }),
      identity: { rateLimit: false, mail: { sender: recordingSender(), from: 'a@example.org' } },
    });
    await kit.index.refresh();
    const client = await hashedClient(kit, homeserver);
    sides[side] = { kit, client, pepper: await client.pepper() };
  }
  const lookUp = (side) => sides[side].client.lookUp(emails, sides[side].pepper);
  const first = await inTurns(1, lookUp);
  const lookup = await inTurns(31, lookUp);
  const refresh = await inTurns(5, async (side) => {
    const began = performance.now();
    await sides[side].kit.index.refresh();
    return performance.now() - began;
  });
  const { kit } = sides.full;
  const [bound] = await kit.identity.lookup([{ medium: 'email', address: 'bound7@partner.example' }]);
  if (!bound || (await kit.invites.list()).length !== 10_000) throw new Error('the state was not read');
  await Promise.all([homeserver, ...Object.values(sides).map(({ kit }) => kit)].map((each) => each.close()));

  const rows = Object.entries({
    'Lookup of 10,000 hashes': lookup,
    'A refresh': refresh,
    'From the start to the first search': start,
    'The first lookup after a start': first,
  }).map(([what, { without, full }]) => [what, without, full, full / without]);
  table(['Figure', 'Without, ms', 'With, ms', 'Ratio'], rows);
  for (const [what, , , ratio] of rows.slice(0, 3)) target(what, ratio, { atMost: 1.2 });
});
