import { monitorEventLoopDelay } from 'node:perf_hooks';
import { createKit } from 'matrix-identity-kit';
import { synapse } from 'matrix-identity-kit/synapse';
import { fakeHomeserver } from 'matrix-identity-kit/testing';
import { hashedClient } from './hashed-client.js';
import { median, table, target } from './measure.js';

const HASHES = 10_000;
const ROUNDS = 21;
const homeserver = await fakeHomeserver();

async function serviceFor(count) {
  async function* list() {
    for (let at = 0; at < count; at++)
      yield { id: `u${at}`, threepid: { medium: 'email', address: `person${at}@corp.example` } };
  }
  const kit = createKit({
    domain: 'example.org',
    homeserver: synapse({ url: homeserver.url }),
    stores: [{ name: 'people', identity: { lookup: async () => [], list } }],
    identity: { rateLimit: false },
    hashing: { rotationPolicy: 'per_requests', requests: ROUNDS + 1 },
  });
  await kit.index.refresh();
  const client = await hashedClient(kit, homeserver);
  const { pepper } = client;
  const emailAt = (_, at) => `person${at % 2 ? -at : (at * count) / HASHES}@corp.example`;
  const lookUp = (length, using) => client.lookUp(Array.from({ length }, emailAt), using);
  const first = await pepper();
  await lookUp(2, first);
  return { kit, pepper, lookUp, first, times: [] };
}

const sides = [await serviceFor(10_000), await serviceFor(1_000_000)];
for (let round = 0; round < ROUNDS; round++)
  for (const side of sides) side.times.push(await side.lookUp(HASHES, side.first));

const [small, large] = sides;
const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
const start = performance.now();
let slowest = 0;
for (let pepper = large.first; pepper === large.first;) {
  const asked = performance.now();
  pepper = await large.pepper();
  slowest = Math.max(slowest, performance.now() - asked, await large.lookUp(2, pepper));
}
const seconds = (performance.now() - start) / 1000;
delay.disable();
await Promise.all([...sides.map(({ kit }) => kit.close()), homeserver.close()]);

table(
  ['10,000 people, ms', '1,000,000 people, ms', 'Rotation s', 'Slowest request ms', 'Longest stall ms'],
  [[median(small.times), median(large.times), seconds, slowest, delay.max / 1e6]],
);
target('a lookup among 1,000,000 against one among 10,000', median(large.times) / median(small.times), { atMost: 1.5 });
target('slowest request or stall during a rotation, ms', Math.max(slowest, delay.max / 1e6), { atMost: 50 });
