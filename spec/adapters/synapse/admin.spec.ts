import { expect } from 'chai';
import { masLocks, synapse } from '../../../adapters/synapse/index.js';
import { storeWith } from '../../lib/accounts/site.js';
import { fakeMas, fakeSynapseAdmin } from '../../support/fake-admin.js';
import { kitWith, rejection } from '../../support/harness.js';

async function siteWith({ mas, adminToken = 'marked-token' } = {}) {
  const server = await fakeSynapseAdmin(['kim', 'leo']);
  const store = storeWith('hr', ['kim', 'leo', 'never']);
  const kit = kitWith({
    stores: [store],
    homeserver: synapse({ url: server.url, adminToken }),
    accounts: { leavers: 'lock', grace: 0, mas },
  });
  async function leave(...names) {
    await kit.accounts.sync();
    for (const name of names) store.people.delete(name);
    return kit.accounts.sync();
  }
  const changes = () =>
    server.calls.filter(({ method }) => method === 'PUT').map(({ path, body }) => [path.split('/').at(-1), body]);
  return { server, store, kit, leave, changes };
}
const locksAt = (mas, clientSecret = 'marked-secret') => masLocks({ url: mas.url, clientId: 'kit', clientSecret });

describe("Synapse's admin API", () => {
  it('is told to lock only an account that exists, and is waited for at a 429', async () => {
    const { server, leave, changes } = await siteWith();
    server.refusals = 3;
    await leave('leo', 'never');
    expect(changes()).to.deep.equal([['%40leo%3Aexample.org', { locked: true }]]);
  });

  for (const mark of [{ admin: 1 }, { admin: true }, { appservice_id: 'irc' }, { user_type: 'support' }])
    it(`is not told to lock an account with ${JSON.stringify(mark)}`, async () => {
      const { server, leave, changes } = await siteWith();
      Object.assign(server.users.get('@leo:example.org'), mark);
      expect([(await leave('leo')).actions[0].action, changes()]).to.deep.equal(['keep', []]);
    });

  it('names a token that is no admin, and does not show it', async () => {
    const { kit } = await siteWith({ adminToken: 'marked-other' });
    expect((await rejection(kit.accounts.sync())).message + kit.log.text())
      .to.include('homeserver.adminToken')
      .and.not.include('marked');
  });

  it('is not asked for a lock that would do nothing under MAS', async () => {
    const { server, leave, changes } = await siteWith();
    server.isUnderMas = true;
    expect([(await leave('leo')).heldBack.join().includes('Set accounts.mas'), changes()]).to.deep.equal([true, []]);
  });
});

describe("MAS's admin API, as a fake plays it", () => {
  it('locks and unlocks in place of Synapse, with a new token when one is refused', async () => {
    const mas = await fakeMas(['kim', 'leo']);
    const { store, kit, leave, changes } = await siteWith({ mas: locksAt(mas) });
    await leave('leo', 'never');
    expect(mas.locked()).to.deep.equal(['leo']);
    mas.tokens.clear();
    store.people.set('leo', { id: 'leo' });
    await kit.accounts.sync();
    expect([mas.locked(), changes(), mas.calls.filter(({ path }) => path === '/oauth2/token').length]).to.deep.equal([
      [],
      [],
      2,
    ]);
  });

  it("spares MAS's admins", async () => {
    const mas = await fakeMas(['kim', 'leo']);
    mas.users[1].attributes.admin = true;
    const { leave } = await siteWith({ mas: locksAt(mas) });
    expect([(await leave('leo')).actions[0].action, mas.locked()]).to.deep.equal(['keep', []]);
  });

  it('names a wrong secret, and does not show it', async () => {
    const { leave, kit } = await siteWith({ mas: locksAt(await fakeMas(['leo']), 'marked-wrong') });
    expect((await rejection(leave('leo'))).message + kit.log.text())
      .to.include('accounts.mas.clientId and clientSecret')
      .and.not.include('marked');
  });
});
