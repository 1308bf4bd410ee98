// A run over 100,000 people in which nothing has changed, beside the listing alone. Everybody has an account.
import { join } from 'node:path';
import { createKit } from 'matrix-identity-kit';
import { fileState } from 'matrix-identity-kit/state';
import { medians, table, target } from './measure.js';
import { withServers } from './services.js';

const PEOPLE = 100_000;
const nameOf = (at) => `Person ${at}`;
const addressesOf = (at) => [{ medium: 'email', address: `person${at}@corp.example` }];

async function* list() {
  for (let at = 0; at < PEOPLE; at++) yield { id: `u${at}`, displayName: nameOf(at), threepids: addressesOf(at) };
}

let writes = 0;
const counted =
  (write) =>
  (...args) => (writes++, write(...args));
const unused = () => Promise.reject(new Error('not used'));

const admin = {
  accounts: {
    async *list() {
      for (let at = 0; at < PEOPLE; at++) yield { id: `@u${at}:example.org` };
    },
    count: async () => PEOPLE,
  },
  get: async (userId) => {
    const at = parseInt(userId.slice(2));
    return { isLocked: false, isDeactivated: false, displayName: nameOf(at), threepids: addressesOf(at) };
  },
  isUnderMas: async () => false,
  setLocked: counted(unused),
  setProfile: counted(unused),
};

/** Resolves once the process has had nothing to do for a moment, to when that began. */
async function quiet() {
  for (;;) {
    const [began, before] = [performance.now(), performance.eventLoopUtilization()];
    await new Promise((resolve) => setTimeout(resolve, 200));
    const { active } = performance.eventLoopUtilization(before);
    if (active < 100) return began + active;
  }
}

await withServers(async (servers) => {
  const files = fileState({ path: join(servers.root, 'state') });
  const state = {
    ...files,
    listByPrefix: files.listByPrefix,
    set: counted(files.set),
    compareAndSet: counted(files.compareAndSet),
  };
  const homeserver = { admin, whoami: unused, searchUsers: unused, profileRequest: unused, verifyOpenId: unused };
  const kitWith = (more) =>
    createKit({ domain: 'example.org', homeserver, stores: [{ name: 'people', users: { list } }], ...more });
  const kits = {
    without: kitWith(),
    with: kitWith({ state, accounts: { leavers: 'lock', update: ['name', 'email'] } }),
  };
  await kits.with.accounts.sync();
  for (const kit of Object.values(kits)) await kit.start();
  await Promise.all(Object.values(kits).map((kit) => kit.index.refresh()));
  await quiet();

  async function timeOf(kit) {
    const began = performance.now();
    await kit.index.refresh();
    return (await quiet()) - began;
  }
  writes = 0;
  const runs = [];
  // The machine's speed drifts by more than the difference, so each run is compared with its neighbour.
  while (runs.length < 41) {
    const [without, withRun] = [await timeOf(kits.without), await timeOf(kits.with)];
    runs.push({ without, with: withRun, ratio: withRun / without });
  }
  const times = medians(runs);
  table(['A refresh alone, ms', 'With the run, ms', 'Writes'], [[times.without, times.with, writes]]);
  target('A run in which nothing changed', times.ratio, { atMost: 1.2 });
  target('Its writes', writes, { atMost: 0 });
  await Promise.all(Object.values(kits).map((kit) => kit.close()));
});
