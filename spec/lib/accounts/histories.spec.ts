import { expect } from 'chai';
import fc from 'fast-check';
import { recordingLogger } from '../../../adapters/testing/index.js';
import { createKit } from '../../../lib/index.js';
import { memoryState } from '../../../lib/state/memory-state.js';
import { adminWith, homeserverWith } from '../../support/fake-admin.js';
import { rounds, SEEDED } from '../../support/harness.js';
import { storeWith } from './site.js';

const NAMES = ['a', 'b', 'c', 'd'];
const [name, which] = [fc.constantFrom(...NAMES), fc.constantFrom(0, 1)];
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ is: fc.constantFrom('join', 'leave', 'leave', 'hide'), name, store: which }) },
  fc.record({
    is: fc.constant('fault'),
    store: which,
    fault: fc.constantFrom('down', 'cut short', undefined, undefined),
  }),
  { weight: 3, arbitrary: fc.record({ is: fc.constantFrom('sync', 'both'), kit: which }) },
  // The process dies at its nth write, just before or just after that takes effect.
  { weight: 2, arbitrary: fc.record({ is: fc.constant('kill'), kit: which, at: fc.nat(9), isAfter: fc.boolean() }) },
);

function worldOf() {
  const stores = [storeWith('hr', ['stays', 'a', 'b', 'c']), storeWith('guests', ['stays', 'c', 'd'])];
  const server = adminWith({ a: {}, b: {}, c: {}, d: {}, stays: {} });
  const state = memoryState();
  const isPresent = (name) => stores.some(({ people, unlisted }) => people.has(name) || unlisted.has(name));
  const wrongLocks = [];

  function startKit() {
    const life = { writesLeft: Infinity, isAfter: false };
    const mortal =
      (write) =>
      async (...args) => {
        const left = life.writesLeft--;
        const result = left > 0 || (left === 0 && life.isAfter) ? await write(...args) : undefined;
        if (left <= 0) throw new Error('killed');
        return result;
      };
    const setLocked = mortal((userId, isLocked) => {
      if (isLocked && isPresent(userId.slice(1, userId.indexOf(':')))) wrongLocks.push(userId);
      return server.admin.setLocked(userId, isLocked);
    });
    const kit = createKit({
      domain: 'example.org',
      logger: recordingLogger(),
      stores,
      homeserver: homeserverWith({ ...server.admin, setLocked }),
      state: { ...state, close: undefined, compareAndSet: mortal(state.compareAndSet) },
      accounts: { leavers: 'lock', grace: 0 },
    });
    return { kit, life };
  }
  return { stores, server, state, isPresent, wrongLocks, startKit };
}

describe('accounts through any history of joins, leaves, outages and kills, with two kits', () => {
  it('are never locked while their owner is present, and end up as the stores say', async function () {
    this.timeout(120_000);
    let locks = 0;
    const history = fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 16 }), async (steps) => {
      const { stores, server, state, isPresent, wrongLocks, startKit } = worldOf();
      const kits = [startKit(), startKit()];
      const sync = (at) => kits[at].kit.accounts.sync();
      try {
        await sync(0);
        for (const { is, name, store, fault, kit, at, isAfter } of steps) {
          const { people, unlisted } = stores[store ?? 0];
          if (is === 'join') people.set(name, { id: name });
          if (is === 'leave') for (const each of [people, unlisted]) each.delete(name);
          if (is === 'hide' && people.delete(name)) unlisted.add(name);
          if (is === 'fault') stores[store].fault = fault;
          if (is === 'sync') await sync(kit);
          if (is === 'both') await Promise.all([sync(kit), sync(1 - kit)]);
          if (is !== 'kill') continue;
          Object.assign(kits[kit].life, { writesLeft: at, isAfter });
          await sync(kit).catch((error) => expect(error.message).to.include('killed'));
          await kits[kit].kit.close();
          // As when its time is up.
          for await (const { key } of state.listByPrefix('lease')) await state.delete(key);
          kits[kit] = startKit();
        }
        for (const store of stores) store.fault = undefined;
        await sync(1);
        expect(wrongLocks).to.deep.equal([]);
        expect(server.locked()).to.deep.equal(NAMES.filter((name) => !isPresent(name)));
        locks += server.writes.length;

        for (const id of NAMES) stores[0].people.set(id, { id });
        await sync(0);
        expect(server.locked()).to.deep.equal([]);
      } finally {
        await Promise.all(kits.map(({ kit }) => kit.close()));
      }
    });
    await fc.assert(history, { ...SEEDED, numRuns: rounds(120) });
    expect(locks).to.be.above(10);
  });
});
