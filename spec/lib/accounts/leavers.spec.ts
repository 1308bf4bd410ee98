import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { homeserverWith } from '../../support/fake-admin.js';
import { kitWith, metricsOf, rejection, until } from '../../support/harness.js';
import { listedStore, local } from '../../support/stores.js';
import { actionsOf, siteWith, storeWith } from './site.js';

const LOCK = { leavers: 'lock', grace: 0 };
const TEN = [...'abcdefghij'];

/** A site that has had its first run. */
async function managed(names, accounts, more) {
  const site = siteWith(names, { ...LOCK, ...accounts }, more);
  await site.sync();
  return site;
}
const contentOf = async (state) => {
  const all = [];
  for await (const entry of state.listByPrefix('')) all.push(entry);
  return all;
};

describe('leavers', () => {
  it('are locked, and unlocked when they return, each with one line of the log', async () => {
    const { store, sync, locked, kit } = await managed(['kim', 'leo']);
    store.people.delete('leo');
    expect([actionsOf(await sync()), locked()]).to.deep.equal([['lock leo'], ['leo']]);
    expect(actionsOf(await sync())).to.deep.equal([]);
    store.people.set('leo', { id: 'leo' });
    expect([actionsOf(await sync()), locked()]).to.deep.equal([['unlock leo'], []]);
    expect(
      kit.log
        .text()
        .match(/accounts: (un)?locked [^"\n]*/g)
        .join('\n'),
    ).to.match(
      /^accounts: locked @leo:example.org: gone from hr since 20\S+Z\naccounts: unlocked @leo:example.org: hr lists them again$/,
    );
  });

  it('wait for the grace, which a return starts anew', async () => {
    const { store, sync, locked } = await managed(['kim', 'leo'], { grace: 20 });
    for (const returns of [true, false]) {
      store.people.delete('leo');
      expect(actionsOf(await sync())).to.deep.equal(['wait leo']);
      await sleep(30);
      if (returns) store.people.set('leo', { id: 'leo' });
      await sync();
      expect(locked()).to.deep.equal(returns ? [] : ['leo']);
    }
  });

  it("keep somebody else's lock when they return", async () => {
    const { store, sync, locked, of, writes } = await managed(['kim', 'leo']);
    of('leo').isLocked = true;
    store.people.delete('leo');
    await sync();
    store.people.set('leo', { id: 'leo' });
    await sync();
    expect([locked(), writes]).to.deep.equal([['leo'], []]);
  });

  it('are unlocked also once locking is switched off', async () => {
    const { store, sync, locked, anotherKit } = await managed(['kim', 'leo']);
    store.people.delete('leo');
    await sync();
    store.people.set('leo', { id: 'leo' });
    store.people.delete('kim');
    await anotherKit({ accounts: {} }).accounts.sync();
    expect(locked()).to.deep.equal([]);
  });

  it('are locked by a started kit, after a listing', async () => {
    const { store, kit, locked, state } = siteWith(['kim', 'leo'], LOCK);
    await kit.start();
    await until(async () => (await contentOf(state)).filter(({ key }) => key.startsWith('accounts:')).length === 2);
    store.people.delete('leo');
    await kit.index.refresh();
    expect(await until(() => locked()[0])).to.equal('leo');
  });

  it('are unlocked also after their account was deactivated for a while', async () => {
    const { store, sync, locked, of } = await managed(['kim', 'leo']);
    store.people.delete('leo');
    await sync();
    of('leo').isDeactivated = true;
    await sync();
    store.people.set('leo', { id: 'leo' });
    await sync();
    of('leo').isDeactivated = false;
    await sync();
    expect(locked()).to.deep.equal([]);
  });

  it('are counted all together by a started kit, though it asks about a few in each run', async () => {
    const names = Array.from({ length: 450 }, (_, at) => `u${at}`);
    const { store, kit, locked } = await managed(['kim', ...names], { maxLocks: 250 });
    for (const name of names) store.unlisted.add(name);
    for (const name of names) store.people.delete(name);
    let asked = 0;
    const { knows } = store.auth;
    store.auth.knows = (user) => (asked++, knows(user));
    await kit.start();
    await until(() => asked >= 450);
    store.unlisted.clear();
    await kit.index.refresh();
    await until(() => kit.log.text().includes('450 of 451 accounts would be locked') || locked().length > 0);
    expect(locked()).to.deep.equal([]);
  });

  it('are found under an old ID with capitals', async () => {
    const { store, sync, locked, accounts, of } = await managed(['kim', 'leo']);
    accounts.set('@Leo:example.org', of('leo')).delete('@leo:example.org');
    store.people.delete('leo');
    await sync();
    expect(locked()).to.deep.equal(['Leo']);
  });

  describe('are locked only on proof', () => {
    for (const fault of ['down', 'cut short'])
      it(`which a store that is ${fault} does not give`, async () => {
        const { store, sync, locked } = await managed(['kim', 'leo']);
        store.people.delete('leo');
        store.fault = fault;
        expect((await sync({ force: true })).heldBack.join()).to.include('The listing of hr has failed');
        expect(locked()).to.deep.equal([]);
      });

    it('which a store that is renamed or taken out does not give, until it is forgotten', async () => {
      const { locked, anotherKit } = await managed(
        ['kim', 'leo', 'pat'],
        {},
        { server: { internal: { secret: 's' } } },
      );
      const renamed = storeWith('people', ['kim', 'pat']);
      const kit = anotherKit({ stores: [renamed] });
      const { accounts } = kit;
      await accounts.sync();
      renamed.people.delete('pat');
      expect((await accounts.sync({ force: true })).heldBack.join()).to.include('sync --forget-store hr');
      expect(await metricsOf(kit)).to.include('accounts_held_back 2\n');
      expect(locked()).to.deep.equal([]);

      expect((await rejection(accounts.sync({ forgetStore: 'people' }))).message).to.include('No store "people"');
      await accounts.sync({ forgetStore: 'hr' });
      expect(locked()).to.deep.equal(['pat']);
    });

    it('also when one of two stores with one name is taken out', async () => {
      const stores = [storeWith('ldap', ['leo']), storeWith('ldap', ['kim'])];
      const { locked, anotherKit } = await managed(['kim', 'leo'], {}, { stores });
      await anotherKit({ stores: stores.slice(1) }).accounts.sync({ force: true });
      expect(locked()).to.deep.equal([]);
    });

    it('from every store that has ever listed them', async () => {
      const stores = [storeWith('hr', ['kim', 'leo']), storeWith('guests', ['pat', 'leo'])];
      const { sync, locked } = await managed(['kim', 'leo', 'pat'], {}, { stores });
      stores[0].people.delete('leo');
      await sync();
      stores[1].people.delete('leo');
      stores[0].fault = 'cut short';
      await sync();
      expect(locked()).to.deep.equal([]);
      stores[0].fault = undefined;
      await sync();
      expect(locked()).to.deep.equal(['leo']);
    });

    it('and not while they can still log in, there or in a store that cannot list', async () => {
      const other = { ...storeWith('other', ['pat']), users: undefined };
      const hr = storeWith('hr', ['kim', 'leo', 'pat']);
      const { sync, locked } = await managed(['kim', 'leo', 'pat'], {}, { stores: [hr, other] });
      for (const name of ['leo', 'pat']) hr.people.delete(name);
      hr.unlisted.add('leo');
      expect([actionsOf(await sync()).sort(), locked()]).to.deep.equal([['keep leo', 'keep pat'], []]);
    });

    it('and not while their entry may be one that has become unreadable', async () => {
      const rows = [{ id: 'kim' }, { id: 'leo' }, { id: 'pat' }, { id: '' }];
      const { sync, locked } = await managed(['kim', 'leo', 'pat'], {}, { stores: [listedStore('hr', rows)] });
      rows.splice(2, 1);
      await sync();
      rows[1] = { id: '' };
      for (let run = 0; run < 2; run++) expect((await sync()).heldBack.join()).to.include('no usable ID');
      expect(locked()).to.deep.equal(['pat']);
      await sync({ force: true });
      expect(locked()).to.deep.equal(['leo', 'pat']);
    });

    it('and not for an ambiguous ID', async () => {
      const ambiguous = [];
      const store = {
        name: 'hr',
        users: {
          async *list() {
            yield* [{ id: 'kim' }, { id: 'leo', displayName: 'One' }, ...ambiguous];
          },
        },
      };
      const { sync, locked } = await managed(['kim', 'leo'], {}, { stores: [store] });
      ambiguous.push({ id: 'Leo', displayName: 'Another' });
      expect([actionsOf(await sync()), locked()]).to.deep.equal([[], []]);
    });
  });

  for (const [maxLocks, leaving] of [
    [undefined, 6],
    [2, 3],
    ['70%', 8],
  ])
    it(`are all spared when ${leaving} of 10 go and maxLocks is ${maxLocks}, until it is forced`, async () => {
      const { store, sync, locked, kit } = await managed(TEN, { maxLocks }, { server: { internal: { secret: 's' } } });
      for (const name of TEN.slice(0, leaving)) store.people.delete(name);
      expect((await sync()).heldBack.join()).to.match(
        new RegExp(`^${leaving} of 10 accounts .* allows ${leaving - 1}, so none is`),
      );
      expect(locked()).to.deep.equal([]);
      expect(await metricsOf(kit)).to.include(`accounts_held_back ${leaving}\n`);
      expect((await sync({ force: true })).heldBack).to.deep.equal([]);
      expect(locked()).to.have.length(leaving);
      expect(await metricsOf(kit))
        .to.include('accounts_held_back 0\n')
        .and.include(`accounts_locked ${leaving}\n`);
    });

  it('are left alone if they are protected, denied, exempt or deactivated, or have no account', async () => {
    const names = ['boss', 'root', 'bot-1', 'closed', 'never'];
    const given = { boss: { protectedAs: 'a server admin' }, closed: { isDeactivated: true } };
    const { store, sync, writes, accounts } = await managed(
      ['kim', ...names],
      { exempt: ['@bot-*'] },
      { given, auth: { deny: ['@root'] } },
    );
    accounts.delete('@never:example.org');
    for (const name of names) store.people.delete(name);
    expect([actionsOf(await sync()).sort(), writes]).to.deep.equal([['keep boss', 'keep bot-1', 'keep root'], []]);
  });

  it('stay locked while they are denied, listed or not, and are unlocked when they are made exempt', async () => {
    const { store, sync, anotherKit, locked } = await managed(['kim', 'leo', 'pat']);
    for (const name of ['leo', 'pat']) store.people.delete(name);
    await sync();
    const { accounts } = anotherKit({ auth: { deny: ['@leo'] }, accounts: { leavers: 'lock', exempt: ['@pat'] } });
    await accounts.sync();
    expect(locked()).to.deep.equal(['leo']);
    store.people.set('leo', { id: 'leo' });
    await accounts.sync();
    expect(locked()).to.deep.equal(['leo']);
    expect(actionsOf(await sync())).to.include('unlock leo');
  });

  it('are shown by a dry run, with the accounts that no store knows, and nothing changes', async () => {
    const { store, sync, writes, state } = await managed(
      ['kim', 'leo'],
      {},
      { given: { old: {}, hidden: {}, closed: { isDeactivated: true } } },
    );
    store.people.delete('leo');
    store.people.set('new', { id: 'new' });
    store.unlisted.add('hidden');
    const before = await contentOf(state);
    const report = await sync({ dryRun: true });
    expect([actionsOf(report), report.unknown]).to.deep.equal([['lock leo'], local('old')]);
    expect([writes, await contentOf(state)]).to.deep.equal([[], before]);
  });

  it('cost no write while nothing changes', async () => {
    const { store, sync, state, anotherKit, writes } = await managed(['kim', 'leo'], {
      update: ['name', 'email', 'avatar'],
    });
    store.people.delete('leo');
    await sync();
    const refuse = () => Promise.reject(new Error('a write'));
    const { accounts } = anotherKit({ state: { ...state, set: refuse, delete: refuse, compareAndSet: refuse } });
    expect([await accounts.sync(), writes.length]).to.deep.equal([{ dryRun: false, actions: [], heldBack: [] }, 1]);
  });

  it('need an admin token', () => {
    expect(() => kitWith({ accounts: LOCK, homeserver: homeserverWith(undefined) })).to.throw('homeserver.adminToken');
  });
});
