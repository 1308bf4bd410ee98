import assert from 'node:assert/strict';
import { BRIEF_MS, LONG_MS, outliveBrief, rules, valuesOf } from './rule.js';

const RIVALS = ['a', 'b', 'c', 'd', 'e', 'f'];
const VALUES = [undefined, '', 'a', 'A', 'a '];

export const COMPARE_RULES = rules([
  {
    name: 'compareAndSet writes or deletes only if the key holds exactly what is expected',
    why: "One kit would undo another's change.",
    async test(store, at) {
      for (const held of VALUES) {
        for (const next of ['next', undefined]) {
          const key = at + JSON.stringify([held, next]);
          if (held !== undefined) await store.set(key, held);
          for (const expected of [...VALUES.filter((value) => value !== held), held]) {
            const outcome = { done: await store.compareAndSet(key, expected, next), value: await store.get(key) };
            const wanted = expected === held ? { done: true, value: next } : { done: false, value: held };
            assert.deepEqual({ held, expected, next, ...outcome }, { held, expected, next, ...wanted });
          }
        }
      }
    },
  },
  {
    name: 'compareAndSet takes what has expired for absent',
    why: 'Nobody could take over the job of a kit that has died.',
    async test(store, at) {
      const key = `${at}lease`;
      await store.set(key, 'dead', BRIEF_MS);
      await outliveBrief(store, at);
      assert.equal(await store.compareAndSet(key, 'dead', 'revived'), false);
      assert.equal(await store.compareAndSet(key, 'dead', undefined), false);
      assert.equal(await store.compareAndSet(key, undefined, 'heir'), true);
      assert.equal(await store.get(key), 'heir');
    },
  },
  {
    name: 'compareAndSet replaces the lifetime, even if the value stays',
    why: 'That is how a kit keeps its job, and how it loses the job when it dies.',
    async test(store, at) {
      await store.compareAndSet(`${at}created`, undefined, 'same', BRIEF_MS);
      for (const key of ['renewed', 'refused']) await store.set(at + key, 'same', LONG_MS);
      await store.compareAndSet(`${at}renewed`, 'same', 'same', BRIEF_MS);
      await store.compareAndSet(`${at}refused`, 'other', 'same', BRIEF_MS);
      await outliveBrief(store, at);
      assert.deepEqual(await valuesOf(store, at, 'created', 'renewed', 'refused'), [undefined, undefined, 'same']);
    },
  },
  {
    name: 'compareAndSet lets exactly one win of several at once',
    why: 'Two kits would do the same job, or give out different signing keys.',
    async test(store, at) {
      let held: string | undefined;
      for (const round of ['create', 'replace', 'delete']) {
        const nextOf = (rival: string): string | undefined => (round === 'delete' ? undefined : round + rival);
        const outcomes = await Promise.all(RIVALS.map((rival) => store.compareAndSet(at, held, nextOf(rival))));
        held = await store.get(at);
        assert.deepEqual(RIVALS.filter((_, place) => outcomes[place]).map(nextOf), [held]);
      }
    },
  },
  {
    name: 'compareAndSet throws when its backend is down',
    why: 'An outage would pass for another kit having been first.',
    inOutage: true,
    test: (store, at) => assert.rejects(async () => store.compareAndSet(at, undefined, 'value')),
  },
]);
