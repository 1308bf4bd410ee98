import assert from 'node:assert/strict';
import { AWKWARD, BRIEF_MS, LONG_MS, outliveBrief, rules, valuesOf } from './rule.js';

export const BASIC_RULES = rules([
  {
    name: 'keeps, replaces and deletes a value',
    why: 'A token must work until its logout, and no longer.',
    async test(store, at) {
      for (const key of ['kept', 'replaced', 'deleted']) await store.set(at + key, 'first');
      await store.set(`${at}replaced`, 'second');
      await store.delete(`${at}deleted`);
      await store.delete(`${at}never`);
      const values = await valuesOf(store, at, 'kept', 'replaced', 'deleted', 'never');
      assert.deepEqual(values, ['first', 'second', undefined, undefined]);
    },
  },
  {
    name: 'keeps any text, and tells all keys apart',
    why: "Keys and values may hold what users typed, and one person must never get another's record.",
    async test(store, at) {
      for (const text of AWKWARD) await store.set(at + text, text);
      assert.deepEqual(await valuesOf(store, at, ...AWKWARD), AWKWARD);
    },
  },
  {
    name: 'forgets a value after its lifetime, which is in milliseconds',
    why: 'A token that was stolen or forgotten would work for good.',
    async test(store, at) {
      await store.set(`${at}brief`, 'value', BRIEF_MS);
      await store.set(`${at}long`, 'value', LONG_MS);
      await outliveBrief(store, at);
      assert.deepEqual(await valuesOf(store, at, 'brief', 'long'), [undefined, 'value']);
    },
  },
  {
    name: 'replaces the lifetime along with the value',
    why: 'A token is extended by writing it again, and an old value must never come back.',
    async test(store, at) {
      const changes = { shortened: [undefined, BRIEF_MS], extended: [BRIEF_MS, LONG_MS], lasting: [BRIEF_MS] };
      for (const [key, [before, after]] of Object.entries(changes)) {
        await store.set(at + key, 'old', before);
        await store.set(at + key, 'new', after);
      }
      await outliveBrief(store, at);
      assert.deepEqual(await valuesOf(store, at, ...Object.keys(changes)), [undefined, 'new', 'new']);
    },
  },
  {
    name: 'throws when its backend is down',
    why: 'An outage that passes for a missing key logs everybody out, and replaces the signing key.',
    inOutage: true,
    async test(store, at) {
      await assert.rejects(async () => store.get(at), 'get did not throw');
      await assert.rejects(async () => store.set(at, 'value'), 'set did not throw');
      await assert.rejects(async () => store.delete(at), 'delete did not throw');
    },
  },
]);
