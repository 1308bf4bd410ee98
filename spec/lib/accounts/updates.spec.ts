import { expect } from 'chai';
import { email, phone } from '../../support/stores.js';
import { actionsOf, siteWith, storeWith } from './site.js';

const jpeg = (last) => Buffer.from([0xff, 0xd8, 0xff, last]);

function siteFor(field, given, more) {
  const site = siteWith(['kim', 'leo'], { update: [field] }, { given, ...more });
  /** Sets what the store says of somebody, and runs. */
  const says = (id, fields) => (site.store.people.set(id, { id, ...fields }), site.sync());
  return { ...site, says };
}

describe('an account that follows its store', () => {
  it('has at first only an empty name filled, and keeps a chosen one until the store changes', async () => {
    const { says, of, store, sync } = siteFor('name', { kim: { displayName: 'Kimmy' }, leo: { displayName: 'leo' } });
    store.people.set('leo', { id: 'leo', displayName: 'Léon' });
    expect(actionsOf(await says('kim', { displayName: 'Kim Park' }))).to.deep.equal(['update leo']);
    of('leo').displayName = 'The Lion';
    await sync();
    expect([of('kim').displayName, of('leo').displayName]).to.deep.equal(['Kimmy', 'The Lion']);
    await says('kim', { displayName: 'Kim Lee' });
    expect(of('kim').displayName).to.equal('Kim Lee');
    await says('kim', {});
    expect(of('kim').displayName).to.equal('Kim Lee');
  });

  it('is filled when it is made later', async () => {
    const { says, accounts, of, sync } = siteFor('name');
    await says('pat', { displayName: 'Pat' });
    accounts.set('@pat:example.org', { displayName: 'pat' });
    await sync();
    expect(of('pat').displayName).to.equal('Pat');
  });

  it('gets no address that an earlier store gives to somebody else, or might', async () => {
    const [hr, address] = [storeWith('hr', ['kim']), email('desk@corp.example')];
    let owners;
    async function lookup() {
      if (!owners) throw new Error('it is down');
      return owners.map((id) => ({ id, threepid: address }));
    }
    const { sync, of } = siteFor('email', {}, { stores: [{ name: 'crm', identity: { lookup } }, hr] });
    hr.people.set('kim', { id: 'kim', threepids: [address] });
    for (owners of [undefined, ['ana'], ['kim', 'ana']]) {
      await sync();
      expect(of('kim').threepids, String(owners)).to.equal(undefined);
    }
    owners = ['kim'];
    await sync();
    expect(of('kim').threepids).to.deep.equal([address]);
  });

  it('keeps its old address while the new one waits for a store that is down', async () => {
    const hr = storeWith('hr', ['kim']);
    let isDown = false;
    const lookup = async () => (isDown ? Promise.reject(new Error('it is down')) : []);
    const { sync, of } = siteFor('email', {}, { stores: [{ name: 'crm', identity: { lookup } }, hr] });
    for (const [down, given, held] of [
      [false, 'old', 'old'],
      [true, 'new', 'old'],
      [false, 'new', 'new'],
    ]) {
      isDown = down;
      hr.people.set('kim', { id: 'kim', threepids: [email(`${given}@corp.example`)] });
      await sync();
      expect(of('kim').threepids).to.deep.equal([email(`${held}@corp.example`)]);
    }
  });

  it("swaps the store's address, and keeps those that the user added", async () => {
    const { says, of } = siteFor('email');
    await says('kim', { threepids: [email('Old@corp.example')] });
    of('kim').threepids.push(email('own@home.example'), phone('12025550142'));
    await says('kim', { threepids: [email('new@corp.example')] });
    expect(of('kim').threepids).to.deep.equal([
      email('own@home.example'),
      phone('12025550142'),
      email('new@corp.example'),
    ]);
  });

  it('takes no address from another account, and gets it once that is free', async () => {
    const { says, of, sync, kit } = siteFor('email', { other: { threepids: [email('desk@corp.example')] } });
    await says('kim', { threepids: [email('desk@corp.example')] });
    expect(of('kim').threepids).to.equal(undefined);
    expect(kit.log.text()).to.include('stays with @other:example.org').and.not.include('desk@');
    of('other').threepids = [];
    await sync();
    expect(of('kim').threepids).to.deep.equal([email('desk@corp.example')]);
  });

  for (const canList of [true, false])
    it(`loses nothing while a store that ${canList ? 'lists' : 'is asked'} is down`, async () => {
      const [hr, mail] = [storeWith('hr', ['kim']), storeWith('mail', [])];
      hr.people.get('kim').threepids = [];
      mail.people.set('kim', { id: 'kim', threepids: [email('kim@corp.example')] });
      const { sync, of } = siteFor('email', {}, { stores: [hr, canList ? mail : { ...mail, users: undefined }] });
      await sync();
      mail.fault = 'down';
      await sync();
      expect(of('kim').threepids).to.deep.equal([email('kim@corp.example')]);
    });

  it('gets each photo by one upload, and loses only our own', async () => {
    const { store, sync, of, uploads, says } = siteFor('avatar', { leo: { avatarUrl: 'mxc://example.org/own' } });
    for (const name of ['kim', 'leo', 'pat']) store.photos.set(name, jpeg(1));
    await says('pat', {});
    await sync();
    expect([uploads.map(({ type }) => type), of('kim').avatarUrl]).to.deep.equal([
      ['image/jpeg'],
      'mxc://example.org/1',
    ]);
    store.photos.set('kim', jpeg(2));
    await sync();
    expect(of('kim').avatarUrl).to.equal('mxc://example.org/2');
    store.photos.clear();
    await sync();
    expect([of('kim').avatarUrl, of('leo').avatarUrl, uploads.length]).to.deep.equal(['', 'mxc://example.org/own', 2]);
  });

  for (const [what, bytes] of Object.entries({
    'is no JPEG, PNG, GIF or WebP': Buffer.from('<svg onload="alert(1)"/>'),
    'is over 2 MiB': Buffer.concat([jpeg(0), Buffer.alloc(2 ** 21)]),
    'is no Uint8Array': 'a string',
  }))
    it(`keeps its avatar when the photo ${what}`, async () => {
      const { store, sync, of, kit } = siteFor('avatar');
      for (const photo of [jpeg(1), bytes]) {
        store.photos.set('kim', photo);
        await sync();
      }
      expect(of('kim').avatarUrl).to.equal('mxc://example.org/1');
      expect(kit.log.text()).to.include(`the photo of @kim:example.org in hr ${what}`);
    });

  it('is left alone if it is protected or exempt, and in a dry run', async () => {
    const { store, sync, writes } = siteWith(
      ['kim', 'boss', 'bot'],
      { update: ['name'], exempt: ['@bot'] },
      { given: { boss: { protectedAs: 'a server admin' } } },
    );
    for (const person of store.people.values()) person.displayName = 'A Name';
    expect([actionsOf(await sync({ dryRun: true })), writes]).to.deep.equal([['update kim'], []]);
    expect(actionsOf(await sync())).to.deep.equal(['update kim']);
  });
});
