import { join } from 'node:path';
import { expect } from 'chai';
import { Client } from 'ldapts';
import { ldapStore } from '../../adapters/ldap/index.js';
import { rejection } from '../support/harness.js';
import { entry, person, root, SUFFIX, unit } from '../support/ldif.js';
import { runCommand } from '../support/process.js';
import { kitWithLookup } from './patient.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

describe('real data in the LDAP store, on OpenLDAP', () => {
  const one = (username, more, ou = 'a') =>
    person({ username, password: 'pw' }, ou, { mail: `${username}@${ou}.example`, ...more });
  const under = (...units) => units.map((ou) => `ou=${ou},${SUFFIX}`);
  const GONE = {
    shadowed: { shadowExpire: '18000' },
    locked: { nsAccountLock: 'TRUE' },
    lapsed: { krbPrincipalExpiration: '20190601000000Z' },
  };
  const HERE = {
    never: { shadowExpire: '-1', nsAccountLock: 'FALSE' },
    later: { shadowExpire: '99999', krbPrincipalExpiration: '29990101000000+0100' },
  };
  let stage, port;
  after(() => stage.close());
  before(async () => {
    [stage, port] = [new Stage(), await freePort()];
    const group = (cn, memberOf) =>
      entry(`cn=${cn},ou=a`, {
        objectClass: 'groupOfNames',
        cn,
        member: SUFFIX,
        memberOf: memberOf && `cn=${memberOf},${under('a')}`,
      });
    const entries = [
      root,
      ...['a', 'b', 'leaving'].map(unit),
      one('ed', { employeeType: 'staff' }),
      one('Ed', {}, 'b'),
      ...['a', 'b'].map((ou) => one('clone', { mail: undefined }, ou)),
      one('heir'),
      one('heir', { userAccountControl: '514' }, 'b'),
      one('kim', { employeeType: 'staff', memberOf: [`cn=inner,${under('a')}`, `cn=deleted,${under('a')}`] }),
      one('bo', { uid: ['bo', 'kim', 'robert'], cn: ['Bo Berg', 'Robin Lindqvist'], 'cn;lang-ja': '山田' }, 'b'),
      one('sam', { cn: 'Sam Lee', mail: 'SMTP:sam@a.example' }),
      one('pat', { cn: 'Pat O’Brien' }),
      one('guid', { objectGUID: [Buffer.from('9f3c11e0', 'hex')] }),
      ...Object.entries({ ...GONE, ...HERE }).map(([name, more]) => one(name, more)),
      group('inner', 'outer'),
      group('outer'),
      entry('ou=elsewhere', {
        objectClass: ['referral', 'extensibleObject'],
        ou: 'elsewhere',
        ref: `ldap://127.0.0.1:${port}/${under('b')}`,
      }),
    ];
    const ldif = stage.file('entries.ldif', entries.join(''));
    await stage.service('openldap', [port, join(stage.root, 'ldap'), ldif], /slapd starting/, { env: { LOG: 'none' } });
  });

  const settings = ({ bases = under('a', 'b'), ...more } = {}) => ({
    enabled: true,
    connection: { host: '127.0.0.1', port, baseDNs: bases },
    attribute: { uid: { value: 'uid' }, name: 'cn' },
    ...more,
  });

  // Before its first listing a store is on its own, and afterwards the kit knows what the listing showed.
  for (const isListed of [true, false]) {
    describe(isListed ? 'once it is listed' : 'live', () => {
      async function kitOn(more) {
        const kit = await kitWithLookup({ stores: [ldapStore(settings(more))] });
        if (isListed) await kit.index.refresh();
        /** What each feature makes of somebody. */
        const seen = async (name, address = `${name}@a.example`) => ({
          login: await kit.logIn(name),
          search: (await kit.find(name)).find((id) => id === name),
          lookup: await kit.owner(address),
          hashed: isListed ? await kit.hashed(address) : await kit.owner(address),
          profile: (await kit.nameOf(name)) && name,
        });
        return Object.assign(kit, { seen });
      }
      const everywhere = (id) => ({ login: id, search: id, lookup: id, hashed: id, profile: id });

      it('leaves an ID that two entries have out of every feature, and logs that', async () => {
        const kit = await kitOn();
        for (const [name, address] of [['ed'], ['ed', 'ed@b.example'], ['clone']])
          expect(await kit.seen(name, address), name).to.deep.equal(everywhere(undefined));
        expect(await kit.find('ed@b.example')).to.deep.equal([]);
        expect(kit.log.text('warn')).to.include('@ed:example.org matches 2 entries');
      });

      it('does so too where each feature by itself sees only one of the two', async () => {
        const [staff, others] = [{ filter: '(employeeType=staff)' }, { filter: '(!(employeeType=staff))' }];
        const kit = await kitOn({ ...staff, identity: others });
        expect(await kit.seen('ed', 'ed@b.example')).to.deep.equal(everywhere(undefined));
        expect(await (await kitOn(staff)).seen('ed')).to.deep.equal(everywhere('ed'));
      });

      it("takes one entry under two bases for one person, and is not put off by a disabled namesake or another's alias", async () => {
        const kit = await kitOn({ bases: [SUFFIX, ...under('a')] });
        for (const name of ['heir', 'kim']) expect(await kit.seen(name), name).to.deep.equal(everywhere(name));
      });

      it('leaves out whom other servers mark as disabled or expired, and groups', async () => {
        const kit = await kitOn();
        for (const name in GONE) expect(await kit.seen(name), name).to.deep.equal(everywhere(undefined));
        for (const name in HERE) expect(await kit.seen(name), name).to.deep.equal(everywhere(name));
        const byCn = await kitOn({ attribute: { uid: { value: 'cn' }, name: 'cn' } });
        expect([await byCn.find('inner'), await byCn.nameOf('outer')]).to.deep.equal([[], undefined]);
      });

      it('lets nobody in whom a filter excludes by bytes', async () => {
        const kit = await kitOn({ filter: '(!(objectGUID=\\9f\\3c\\11\\e0))' });
        expect([await kit.seen('guid'), await kit.seen('kim')]).to.deep.equal([
          everywhere(undefined),
          everywhere('kim'),
        ]);
      });

      it('finds people by any value of their name or ID, and whatever the punctuation', async () => {
        const kit = await kitOn();
        for (const [id, ...terms] of [
          ['bo', 'berg', 'lindqvist', 'robert', '山田'],
          ['sam', 'Sam, Lee', 'Lee,Sam', '"Lee" (Sam)', 'sam.lee', 'Lee-', 'sam@a.example'],
          ['pat', "o'brien"],
        ])
          for (const term of terms) expect(await kit.find(term), term).to.deep.equal([id]);
        expect([await kit.nameOf('bo'), await kit.owner('sam@a.example')]).to.deep.equal(['Bo Berg', 'sam']);
      });

      it('adds outer groups, and passes over one that is gone', async () => {
        const kit = await kitOn({ attribute: { uid: { value: 'uid' }, role: { nested: true } } });
        expect((await kit.profile.get('@kim:example.org')).roles).to.deep.equal(['inner', 'deleted', 'outer']);
      });

      for (const [ou, words] of [
        ['elsewhere', 'referrals are not followed'],
        ['nowhere', 'found no such base'],
      ]) {
        it(`goes on with the other base, and warns once, if one is ${ou}`, async () => {
          const kit = await kitOn({ bases: under(ou, 'a') });
          expect(await kit.seen('kim')).to.deep.equal(everywhere('kim'));
          expect(kit.log.text('warn').split(words)).to.have.length(2);
        });
      }
    });
  }

  it('removes nobody when a base that it has listed is gone', async () => {
    const kit = await kitWithLookup({ stores: [ldapStore(settings({ bases: under('a', 'leaving') }))] });
    await kit.index.refresh();
    const client = new Client({ url: `ldap://127.0.0.1:${port}` });
    await client.bind(`cn=admin,${SUFFIX}`, 'admin');
    await client.del(under('leaving')[0]).finally(() => client.unbind());
    expect((await rejection(kit.index.refresh())).message).to.include(
      '"ou=leaving,dc=example,dc=org" found no such base',
    );
    expect([await kit.logIn('kim'), await kit.find('kim')]).to.deep.equal(['kim', ['kim']]);
  });

  for (const [line, more] of [
    [
      /warn +ldap left out +skipped 4 entries, such as @\w+:example.org: several people have the same user ID/,
      () => ({}),
    ],
    [
      /warn +ldap +the search under "ou=elsewhere.*referrals[^]*ok +ldap sample/,
      () => ({ bases: under('elsewhere', 'a') }),
    ],
    [/FAULT +ldap +the search under "ou=nowhere.*no such base/, () => ({ bases: under('nowhere', 'a') })],
    [/FAULT +ldap +the search under "" found no such base/, () => ({ bases: [''] })],
    [
      /FAULT +ldap +none of the first 2 entries counts: a group/,
      () => ({ filter: '(member=*)', attribute: { uid: { value: 'cn' } } }),
    ],
    [/ok +ldap sample +@\w+:example.org: ".*", 1 address, 0 roles/, () => ({ index: false })],
    [
      /warn +ldap left out +skipped \d+ addresses, such as one of @.*no valid e-mail address/,
      () => ({ attribute: { uid: { value: 'uid' }, threepid: { email: ['sn'] } } }),
    ],
  ]) {
    it(`has check say ${line.source}`, async () => {
      const { status, stdout } = await runCommand([
        'check',
        '-c',
        stage.config({ ldap: settings(more()), 'matrix.v2': false }),
      ]);
      expect(stdout).to.match(line);
      expect(status).to.equal(line.source.includes('FAULT') ? 1 : 0);
    });
  }
});
