import assert from 'node:assert/strict';
import { AWKWARD, BRIEF_MS, type FullStore, LONG_MS, outliveBrief, rules } from './rule.js';

const MANY = 120;

async function listed(store: FullStore, prefix: string): Promise<string[][]> {
  const entries: string[][] = [];
  for await (const { key, value } of store.listByPrefix(prefix)) entries.push([key, value]);
  return entries.sort();
}

export const LIST_RULES = rules([
  {
    name: 'listByPrefix gives exactly the keys with the prefix, taken literally',
    why: "A feature would act on another's records, or miss its own.",
    async test(store, at) {
      for (const text of AWKWARD) await store.set(at + text, text);
      for (const prefix of [...AWKWARD, 'long'.repeat(999), 'none']) {
        const wanted = AWKWARD.filter((text) => text.startsWith(prefix)).map((text) => [at + text, text]);
        assert.deepEqual(await listed(store, at + prefix), wanted.sort());
      }
    },
  },
  {
    name: 'listByPrefix leaves out what has expired or was deleted',
    why: 'What has ended would be acted on again.',
    async test(store, at) {
      await store.set(`${at}brief`, 'value', BRIEF_MS);
      await store.set(`${at}long`, 'value', LONG_MS);
      await store.set(`${at}deleted`, 'value');
      await store.delete(`${at}deleted`);
      await outliveBrief(store, at);
      assert.deepEqual(await listed(store, at), [[`${at}long`, 'value']]);
    },
  },
  {
    name: 'listByPrefix gives each key once, while the reader changes and deletes them',
    why: 'A job finishes with each record as it goes, and paging by offset then skips others.',
    async test(store, at) {
      const keys = Array.from({ length: MANY }, (_, count) => `${at}${count}`);
      await Promise.all(keys.map((key) => store.set(key, 'old')));
      const seen: string[] = [];
      for await (const { key } of store.listByPrefix(at)) {
        if (seen.push(key) > MANY) break;
        if (seen.length % 10 === 1) await store.delete(key);
        if (seen.length % 10 === 2) await store.set(key, 'new');
      }
      assert.deepEqual(seen.sort(), keys.sort());
    },
  },
  {
    name: 'listByPrefix throws when its backend is down',
    why: 'An outage would pass for having no records.',
    inOutage: true,
    test: (store, at) => assert.rejects(listed(store, at)),
  },
]);
