import { expect } from 'chai';
import { stateStoreLaws } from '../../../adapters/testing/index.js';
import { memoryState } from '../../../lib/state/memory-state.js';
import { rejection } from '../../support/harness.js';

async function all(entries) {
  const found = [];
  for await (const entry of entries) found.push(entry);
  return found;
}

/** What is wrong, the law that must notice, and the methods that replace those of a sound store. */
const FLAWS = [
  ['deletes nothing', 'keeps, replaces', () => ({ delete: async () => undefined })],
  [
    'ignores the case of keys',
    'keeps any text',
    (sound) => ({
      get: (key) => sound.get(key.toLowerCase()),
      set: (key, value) => sound.set(key.toLowerCase(), value),
    }),
  ],
  ['stores UTF-8', 'keeps any text', (sound) => ({ set: (key, value) => sound.set(key, value.toWellFormed()) })],
  [
    'takes a lifetime for microseconds',
    'forgets a value',
    (sound) => ({ set: (key, value, lifetime) => sound.set(key, value, lifetime / 1e6) }),
  ],
  [
    'keeps a lasting value behind one with a lifetime',
    'replaces the lifetime along',
    (sound, lasting = new Map()) => ({
      get: async (key) => lasting.get(key) ?? sound.get(key),
      set: async (key, value, lifetime) => (lifetime ? sound.set(key, value, lifetime) : lasting.set(key, value)),
    }),
  ],
  ['hides an outage', 'throws when', () => ({})],
  ['hides an outage from a listing', 'listByPrefix throws', () => ({})],
  ['hides an outage from compareAndSet', 'compareAndSet throws', () => ({})],
  ['cannot list', 'listByPrefix gives exactly', () => ({ listByPrefix: undefined })],
  [
    'takes % for a wildcard',
    'listByPrefix gives exactly',
    (sound) => ({ listByPrefix: (prefix) => sound.listByPrefix(prefix.replace(/%$/, '')) }),
  ],
  [
    'lists what has expired',
    'listByPrefix leaves out',
    (sound, written = new Map()) => ({
      set: (key, value, lifetime) => (written.set(key, { key, value }), sound.set(key, value, lifetime)),
      delete: (key) => (written.delete(key), sound.delete(key)),
      listByPrefix: () => written.values(),
    }),
  ],
  [
    'pages by offset',
    'listByPrefix gives each key once',
    (sound) => ({
      async *listByPrefix(prefix) {
        for (let from = 0; from < 200; from += 50)
          yield* (await all(sound.listByPrefix(prefix))).slice(from, from + 50);
      },
    }),
  ],
  [
    'takes an empty value for none',
    'compareAndSet writes or deletes',
    (sound) => ({ compareAndSet: (key, expected, next) => sound.compareAndSet(key, expected || undefined, next) }),
  ],
  [
    'does not create over what has expired',
    'compareAndSet takes what has expired',
    (sound, used = new Set()) => ({
      set: (key, ...rest) => (used.add(key), sound.set(key, ...rest)),
      compareAndSet: async (key, ...rest) => !used.has(key) && sound.compareAndSet(key, ...rest),
    }),
  ],
  [
    'skips a write of the same value',
    'compareAndSet replaces the lifetime',
    (sound) => ({
      compareAndSet: async (key, expected, next, lifetime) =>
        expected === next || sound.compareAndSet(key, expected, next, lifetime),
    }),
  ],
  [
    'compares and sets in two steps',
    'compareAndSet lets exactly one',
    (sound) => ({
      compareAndSet: async (key, expected, next) =>
        (await sound.get(key)) === expected && sound.set(key, next).then(() => true),
    }),
  ],
];

describe('stateStoreLaws', () => {
  for (const [flaw, start, methodsOf] of FLAWS) {
    it(`fails a store that ${flaw}`, async () => {
      const create = (sound = memoryState()) => ({ ...sound, ...methodsOf(sound) });
      const law = stateStoreLaws({ create, createBroken: create }).find(({ name }) => name.startsWith(start));
      const { message, cause } = await rejection(law.run());
      expect([cause.code, message.includes(law.why)]).to.deep.equal(['ERR_ASSERTION', true]);
    });
  }

  it('refuses a method that it does not know', () => {
    expect(() => stateStoreLaws({ create: memoryState, methods: ['list'] })).to.throw('"methods" can hold');
  });
});
