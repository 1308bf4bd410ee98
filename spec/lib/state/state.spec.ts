import { expect } from 'chai';
import * as t from 'io-ts';
import { recordingLogger, testKit } from '../../../adapters/testing/index.js';
import { Peppers } from '../../../lib/identity/peppers.js';
import { assemble } from '../../../lib/kit.js';
import { memoryState } from '../../../lib/state/memory-state.js';
import { call, later, metricsOf, rejection, until, using } from '../../support/harness.js';

function open(store, options) {
  const logger = recordingLogger();
  const { kit, core } = assemble({ domain: 'example.org', state: store, logger, ...options });
  later(kit.close);
  return { kit, logger, state: core.state };
}

async function listInto(values, state) {
  for await (const { value } of state.list('n:', t.number)) values.push(value);
  return values;
}

describe('typed state', () => {
  let store;
  beforeEach(() => (store = memoryState()));

  it('loses no update of several kits at once', async () => {
    const states = [open(store).state, open(store).state];
    const add = (_, at) => states[at % 2].update('n', t.number, (count = 0) => count + 1);
    const results = await Promise.all(Array.from({ length: 10 }, add));
    expect(results.map(({ after }) => after)).to.have.members([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  });

  it('updates with a lifetime, deletes, and writes nothing for no change', async () => {
    const lifetimes = [];
    const compareAndSet = (...all) => (lifetimes.push(all[3]), store.compareAndSet(...all));
    const { state } = open({ ...store, compareAndSet });
    await state.update(
      'n',
      t.number,
      () => 7,
      (next) => next * 10_000,
    );
    await state.update('n', t.number, (same) => same);
    expect(await state.update('n', t.number, () => undefined)).to.deep.equal({ before: 7, after: undefined });
    expect([lifetimes, await store.get('n')]).to.deep.equal([[70_000, undefined], undefined]);
  });

  it('lists every sound record before it reports a damaged one, which no update replaces', async () => {
    const { state, logger } = open(store);
    await store.set('n:kim@corp.example', '{"format":2,"value":0}');
    const numbers = Array.from({ length: 40 }, (_, at) => at);
    for (const number of numbers) await state.set(`n:${number}`, number);
    const values = [];
    expect(await rejection(listInto(values, state))).to.include({ code: 'unavailable' });
    expect(values).to.have.members(numbers);
    expect(logger.text('warn')).to.include('a stored n is damaged').and.not.include('kim');
    expect((await rejection(state.update('n:kim@corp.example', t.number, () => 1))).message).to.include('damaged');
  });

  it('ends a listing or an update that hangs, and counts it', async () => {
    const never = () => new Promise(() => undefined);
    const listByPrefix = () => ({ [Symbol.asyncIterator]: () => ({ next: never }) });
    const options = { limits: { storeTimeout: 20 }, server: { internal: { secret: 's' } } };
    const { kit, state } = open({ ...store, listByPrefix, compareAndSet: never }, options);
    expect((await rejection(listInto([], state))).message).to.include('no row for 20 ms');
    expect((await rejection(state.update('n', t.number, () => 1))).message).to.include('no answer within 20 ms');
    expect(await metricsOf(kit))
      .to.match(/"state".*"list".*"failed"/)
      .and.match(/"state".*"write".*"timeout"/);
  });

  /** The store, but its writes wait for `land`. */
  function heldUp() {
    const held = { writes: [] };
    const hold =
      (method) =>
      (...all) =>
        new Promise((resolve) => held.writes.push(() => resolve(store[method](...all))));
    return Object.assign(held, {
      store: { ...store, set: hold('set'), compareAndSet: hold('compareAndSet') },
      land: () => held.writes.shift()(),
    });
  }

  it('never replaces a value that another kit has created and given out', async () => {
    const slow = heldUp();
    const late = open(slow.store).state.getOrCreate('key', t.string, () => 'late');
    await until(() => slow.writes.length);
    expect(await open(store).state.getOrCreate('key', t.string, () => 'first')).to.equal('first');
    slow.land();
    expect(await late).to.equal('first');
  });

  it('does not let a late rotation put the pepper back', async () => {
    const slow = heldUp();
    const { state } = open(store);
    const settings = { rotationPolicy: 'per_seconds', delay: '1000ms', pepperLength: 20 };
    await state.set('pepper', { seed: 'seed', turn: 0, since: 0 });
    await new Peppers(open(slow.store).state, settings, async () => undefined).tell('@kim:example.org');
    await until(() => slow.writes.length);
    await state.set('pepper', { seed: 'seed', turn: 2, since: 0 });
    slow.land();
    expect(await state.get('pepper', t.unknown)).to.include({ turn: 2 });
  });
});

describe('a state store with only get, set and delete', () => {
  it('serves the whole identity service, and is sent nothing else', async () => {
    const values = new Map();
    const sent = new Set();
    const note = (method, key) => sent.add(`${method} ${key.split(':')[0]}`);
    const state = {
      get: async (key) => values.get(key),
      set: async (key, value) => void (note('set', key), values.set(key, value)),
      delete: async (key) => void (note('delete', key), values.delete(key)),
      // Its own, with other meanings.
      list: () => note('list', ''),
      update: () => note('update', ''),
    };
    const policy = {
      policies: { tos: { version: '1', terms: { en: { name: 'Terms', url: 'https://example.org/t' } } } },
    };
    const hashing = { rotationPolicy: 'per_requests', requests: 1 };
    const kit = await using(testKit({ state, policy, hashing, identity: { v1: true } }));
    async function ask(route, token, body) {
      const answer = await call(`${kit.url}/_matrix/identity/v2/${route}`, {
        method: body ? 'POST' : 'GET',
        token,
        body,
      });
      expect(answer.status, route).to.equal(200);
      return answer.body;
    }
    const claim = { access_token: kit.homeserver.openIdFor('@alice:example.org'), matrix_server_name: 'example.org' };
    const { token } = await ask('account/register', undefined, claim);
    await ask('terms', token, { user_accepts: ['https://example.org/t'] });
    const { lookup_pepper: pepper } = await ask('hash_details', token);
    await ask('lookup', token, { algorithm: 'sha256', pepper, addresses: [] });
    await until(async () => (await ask('hash_details', token)).lookup_pepper !== pepper);
    await ask('pubkey/ed25519:0');
    await ask('account/logout', token, {});
    await kit.close();
    expect([...sent]).to.have.members([
      'set token',
      'set terms',
      'set pepper',
      'set key',
      'set logout',
      'delete token',
    ]);
    expect(kit.log.text('warn')).to.not.include('state');
  });
});
