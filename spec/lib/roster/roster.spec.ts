import { expect } from 'chai';
import { EmbeddedIndex } from '../../../lib/search/embedded/embedded-index.js';
import { rejection, until } from '../../support/harness.js';
import { kitWithLookup } from '../../support/lookup.js';
import { email, listedStore, never } from '../../support/stores.js';

describe('the roster', () => {
  const person = (id, displayName = id, address = `${id}@corp.example`) => ({
    id,
    displayName,
    threepids: [email(address)],
  });

  /** A store whose listing serves for addresses too, and counts how often it is read. */
  function storeOf(rows, identity = { listsUsers: true }) {
    const { users } = listedStore('s', rows);
    const store = {
      name: 's',
      listings: 0,
      users: { list: () => (store.listings++, users.list()) },
      identity: {
        lookup: async () => [],
        async *list() {
          for await (const { id, threepids } of store.users.list())
            for (const threepid of threepids) yield { id, threepid };
        },
        ...identity,
      },
    };
    return store;
  }

  /** The embedded index, with some of its methods replaced. */
  function engineWith(changes) {
    const real = new EmbeddedIndex();
    const methods = ['open', 'listings', 'replace', 'put', 'get', 'search'].map((name) => [
      name,
      real[name].bind(real),
    ]);
    return { ...Object.fromEntries(methods), ...changes(real) };
  }

  for (const enabled of [true, false]) {
    it(`lists a store once for each refresh, with the index ${enabled ? 'on' : 'off'}`, async () => {
      const store = storeOf([person('kim')]);
      const kit = await kitWithLookup({ stores: [store], index: { enabled } });
      await kit.start();
      for (const count of [1, 2]) {
        expect(await kit.index.refresh()).to.have.length(enabled ? 1 : 0);
        expect([await kit.hashed('kim@corp.example'), store.listings]).to.deep.equal(['kim', count]);
      }
    });

    for (const listsUsers of [true, false]) {
      it(`has upsert and remove reach hashed lookup before they resolve (index: ${enabled}, listsUsers: ${listsUsers})`, async () => {
        const kit = await kitWithLookup({
          stores: [storeOf([person('kim'), person('lee')], { listsUsers })],
          index: { enabled },
        });
        const owners = () => Promise.all(['kim', 'lee', 'New'].map((name) => kit.hashed(`${name}@corp.example`)));
        await kit.index.refresh();
        expect(await owners()).to.deep.equal(['kim', 'lee', undefined]);
        await kit.index.upsert('s', person('kim', 'Kim', 'New@corp.example'));
        expect(await owners()).to.deep.equal([undefined, 'lee', 'kim']);
        await kit.index.upsert('s', person('bo', 'Bo', 'lee@corp.example'));
        expect(await owners()).to.deep.equal([undefined, undefined, 'kim']);
        await kit.index.remove('s', 'lee');
        expect(await owners()).to.deep.equal([undefined, 'bo', 'kim']);
        await kit.index.refresh();
        expect(await owners()).to.deep.equal(['kim', 'lee', undefined]);
      });
    }
  }

  it('does not let a listing undo, for hashed lookup, what was changed while it ran', async () => {
    const meanwhile = () => Promise.all([kit.index.remove('s', 'gone'), kit.index.upsert('s', person('new'))]);
    const kit = await kitWithLookup({ stores: [storeOf([person('gone'), meanwhile, person('kim')])] });
    await kit.index.refresh();
    const owners = await Promise.all(['gone', 'new', 'kim'].map((name) => kit.hashed(`${name}@corp.example`)));
    expect(owners).to.deep.equal([undefined, 'new', 'kim']);
  });

  it('serves hashed lookup while the index fails, and does not list again for each retry of that', async () => {
    let polls = 0;
    const down = () => Promise.reject(new Error('down'));
    const engine = engineWith(() => ({ listings: () => (polls++, down()), put: down }));
    const store = storeOf([person('kim')]);
    const kit = await kitWithLookup({ stores: [store], index: { engine } });
    await kit.start();
    expect((await rejection(kit.index.refresh())).message).to.equal('index: down');
    expect((await rejection(kit.index.upsert('s', person('lee')))).message).to.equal('index: down');
    await until(() => polls > 1);
    expect([await kit.hashed('kim@corp.example'), await kit.hashed('lee@corp.example'), store.listings]).to.deep.equal([
      'kim',
      'lee',
      1,
    ]);
  });

  it('serves hashed lookup while the index hangs', async () => {
    const engine = engineWith(() => ({ replace: never }));
    const kit = await kitWithLookup({ stores: [storeOf([person('kim')])], index: { engine } });
    await kit.start();
    await until(async () => (await kit.hashed('kim@corp.example')) === 'kim');
  });

  it('goes on without an index that has fallen far behind, which then keeps nothing of that listing', async () => {
    let resume;
    const stalled = new Promise((resolve) => (resume = resolve));
    const engine = engineWith((real) => ({ replace: async (...args) => (await stalled, real.replace(...args)) }));
    const people = Array.from({ length: 12_000 }, (_, at) => person(`u${at}`));
    const kit = await kitWithLookup({ stores: [storeOf(people)], index: { engine }, limits: { storeTimeout: 1500 } });
    const refreshing = rejection(kit.index.refresh());
    await until(async () => (await kit.hashed('u11999@corp.example')) === 'u11999');
    resume();
    expect((await refreshing).message).to.equal(
      'index: it took no rows for 1500 ms, so the listing went on without it',
    );
    expect(await engine.get(['@u0:example.org'])).to.deep.equal([]);
  });

  it('tells every follower of a listing that fails halfway', async () => {
    const rows = [person('kim'), person('lee')];
    const kit = await kitWithLookup({ stores: [storeOf(rows)] });
    await kit.index.refresh();
    rows[1] = () => Promise.reject(new Error('cut off'));
    await rejection(kit.index.refresh());
    expect([await kit.find('lee'), await kit.hashed('lee@corp.example')]).to.deep.equal([['lee'], 'lee']);
  });

  it('leaves out an ID that comes with two names and their addresses, never writes it again, and takes it back once it is mended', async () => {
    const written = [];
    async function* watched(batches) {
      for await (const batch of batches) yield (written.push(...batch.map(({ userId }) => userId)), batch);
    }
    const engine = engineWith((real) => ({
      replace: (listing, context) => real.replace({ ...listing, batches: watched(listing.batches) }, context),
    }));
    const rows = [person('ed', 'One'), person('kim'), person('ED', 'Two', 'two@corp.example')];
    const kit = await kitWithLookup({ stores: [storeOf(rows)], index: { engine } });
    const ed = async () => [
      await kit.find('ed'),
      await kit.hashed('ed@corp.example'),
      await kit.hashed('two@corp.example'),
    ];
    for (let round = 0; round < 2; round++) {
      written.length = 0;
      expect((await kit.index.refresh())[0].listed).to.equal(1);
      expect(await ed()).to.deep.equal([[], undefined, undefined]);
    }
    expect(written).to.deep.equal(['@kim:example.org']);
    rows.pop();
    await kit.index.refresh();
    expect(await ed()).to.deep.equal([['ed'], 'ed', undefined]);
  });

  it('takes a row that comes again under the same name for the same person', async () => {
    const rows = [person('kim'), person('kim'), person('kim', 'kim', 'second@corp.example')];
    const kit = await kitWithLookup({ stores: [storeOf(rows)] });
    await kit.index.refresh();
    expect([await kit.find('kim'), await kit.hashed('second@corp.example')]).to.deep.equal([['kim'], 'kim']);
  });
});
