import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../adapters/config/index.js';
import { ldapStore } from '../../adapters/ldap/index.js';
import { cast, generatePeople, storeLaws } from '../../adapters/testing/index.js';
import { userFromInput } from '../../lib/matrix/user-id.js';
import { certificate } from '../support/certificate.js';
import { blocksOf } from '../support/docs.js';
import { later, rejection, until } from '../support/harness.js';
import { entry, person, root, SUFFIX, unit } from '../support/ldif.js';
import { relay } from '../support/relay.js';
import { collect, context, email, ids, local, phone } from '../support/stores.js';
import { kitWith } from './patient.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

describe('the LDAP store on a real OpenLDAP', () => {
  const SECRET = 'service-s3cret';
  const odd = (username, more, ou = 'odd') => person({ username, password: 'pw' }, ou, more);
  const account = (cn) => entry(`cn=${cn}`, { objectClass: 'person', cn, sn: cn, userPassword: SECRET });
  let stage, server, port, tlsPort, tls, ldif;

  const start = () =>
    stage.service('openldap', [port, join(stage.root, 'ldap'), ldif, tlsPort, tls.cert, tls.key], /slapd starting/, {
      env: { LOG: 'stats' },
    });

  before(async () => {
    stage = new Stage();
    [port, tlsPort, tls] = [await freePort(), await freePort(), await certificate(stage.root)];
    const entries = [
      root,
      ...['people', 'many', 'odd', 'other', 'ad', 'private'].map(unit),
      ...['service', 'capped'].map(account),
      ...cast.map((each) => person(each)),
      ...generatePeople(1200).map((each) => person(each, 'many')),
      odd('MixedCase', { uid: ['MixedCase', 'alias'], memberOf: [`cn=R\\2c D é,ou=groups,${SUFFIX}`] }),
      odd('a*(b)\\', { displayName: 'Star (*) Bracket' }),
      odd('twin', { mail: 'shared@corp.example' }),
      odd('twin', { uid: ['twin', 'twin2'] }, 'other'),
      odd('sharer', { mail: 'SHARED@corp.example' }),
      odd('@admin:example.org', { mail: 'fake.admin@corp.example' }),
      odd('national', {
        telephoneNumber: '(020) 7946-0000',
        homePhone: '+44 (0)20 7946 0001',
        employeeNumber: 'E7',
        description: '@Nat:example.org',
      }),
      odd('contractor', { employeeType: 'external', mail: 'contractor@corp.example' }),
      odd('hidden', {}, 'private'),
      odd(
        'u1',
        { userPrincipalName: 'Kim@CORP.example', userAccountControl: '512', proxyAddresses: 'SMTP:k.p@corp.example' },
        'ad',
      ),
      odd('u2', { userPrincipalName: 'kim@branch.example' }, 'ad'),
      odd(
        'u3',
        { userPrincipalName: 'gone@corp.example', userAccountControl: '66050', mail: 'gone@corp.example' },
        'ad',
      ),
      odd('u4', { userPrincipalName: 'lee/branch.example@corp.example' }, 'ad'),
    ];
    const elsewhere = entry('ou=elsewhere,ou=odd', {
      objectClass: ['referral', 'extensibleObject'],
      ou: 'elsewhere',
      ref: `ldap://127.0.0.1:${port}/ou=people,${SUFFIX}`,
    });
    ldif = stage.file('entries.ldif', entries.join('') + elsewhere);
    server = await start();
  });
  after(() => stage.close());

  const under = (...units) => units.map((ou) => `ou=${ou},${SUFFIX}`);
  const store = (units = ['people'], { connection, ...options } = {}) =>
    ldapStore({
      attribute: { uid: { value: 'uid' } },
      ...options,
      connection: {
        host: '127.0.0.1',
        port,
        bindDn: `cn=service,${SUFFIX}`,
        bindPassword: SECRET,
        baseDNs: under(...units),
        ...connection,
      },
    });
  function kitOn(units, options, kitOptions) {
    const own = store(units, options);
    const kit = kitWith({ stores: [own], defaultCountry: 'GB', ...kitOptions });
    return Object.assign(kit, {
      store: own,
      logIn: async (user, password = 'pw') => (await kit.auth.authenticate({ user, password }))?.userId,
      find: async (term) => ids(await kit.directory.search({ term })),
      owner: async (threepid) => (await kit.identity.lookup([threepid]))[0]?.userId,
      check: async () => (await own.check(context())).map(({ problem, mend }) => `${problem} ${mend ?? ''}`).join('\n'),
    });
  }
  const KIM = ['kim.park', 'kim.park-password'];

  const laws = storeLaws({
    create: () => store(),
    createBroken: async () => store(['people'], { connection: { port: await freePort() } }),
  });
  for (const { name, run } of laws) it(name, run);

  it("works from the manual's config, indexed by default", async () => {
    process.env.LDAP_PASSWORD = SECRET;
    later(() => delete process.env.LDAP_PASSWORD);
    const yaml = blocksOf('docs/ldap-store.md', 'yaml')[0]
      .replace('ldap.example.org', `127.0.0.1:${port}`)
      .replace('ca.pem', tls.cert);
    const kit = kitWith(await loadConfig(stage.config(`matrix.domain: example.org\n${yaml}`)));
    await kit.index.refresh();
    expect(ids(await kit.directory.search({ term: 'marhcand surgery' }))).to.deep.equal(local('leon.marchand'));
    expect(await kit.auth.authenticate({ threepid: phone('442079460018'), password: KIM[1] })).to.deep.equal({
      userId: '@kim.park:example.org',
      displayName: 'Kim Park',
      threepids: [email('kim.park@corp.example'), phone('442079460018')],
      roles: ['radiology'],
    });
  });

  describe('login', () => {
    it('takes the ID from the entry, whatever the server matched', async () => {
      const kit = kitOn(['odd']);
      for (const typed of ['mixedcase', 'ALIAS', 'mixedcase ', 'ｍixedcase'])
        expect(await kit.logIn(typed), typed).to.equal('@mixedcase:example.org');
      expect(await kit.profile.get('@alias:example.org')).to.equal(undefined);
      expect(await kit.logIn('a*(b)\\')).to.equal('@a=2a=28b=29=5c:example.org');
    });

    it('sends no bind for an empty password, which this server would accept', async () => {
      const { store } = kitOn();
      const user = { userId: '@kim.park:example.org', username: 'kim.park' };
      const from = server.stderr.length;
      for (const password of ['', '\0'])
        expect(await store.auth.authenticate({ user, password }, context())).to.equal(undefined);
      await store.auth.authenticate({ user, password: 'wrong' }, context());
      await until(() => server.stderr.slice(from).includes('err=49'));
      expect(server.stderr.slice(from).match(/BIND dn="uid=kim.park.*method/g)).to.have.length(1);
    });

    it('knows somebody who can log in but is not listed, and nobody who is gone or only an alias', async () => {
      const kit = kitOn(['odd'], { directory: { filter: '(uid=nobody)' } });
      const knows = (name) => kit.store.auth.knows(userFromInput(name, context().realm), context());
      expect(await collect(kit.store.users.list(context()))).to.deep.equal([]);
      expect(await kit.logIn('mixedcase')).to.equal('@mixedcase:example.org');
      expect([await knows('mixedcase'), await knows('gone'), await knows('alias')]).to.deep.equal([true, false, false]);
    });

    it('refuses and logs a name with two entries, but not one entry under two bases', async () => {
      const kit = kitOn(['odd', 'other']);
      expect([await kit.logIn('twin'), await kit.logIn('twin2')]).to.deep.equal([undefined, undefined]);
      expect(kit.log.text('warn')).to.include('@twin:example.org matches 2 entries');
      expect(await kitOn(['people'], { connection: { baseDn: SUFFIX } }).logIn(...KIM)).to.equal(
        '@kim.park:example.org',
      );
    });

    it("leaves a shared connection the service account's, whoever binds", async () => {
      const kit = kitOn(['people', 'private'], { maxConnections: 1 });
      for (const password of [KIM[1], 'wrong']) {
        await kit.logIn(KIM[0], password);
        expect((await kit.profile.get('@hidden:example.org')).displayName).to.equal('hidden');
      }
    });
  });

  it('applies to each feature its own filter, or else the common one', async () => {
    const everyone = { filter: 'objectClass=inetOrgPerson' };
    for (const feature of ['auth', 'directory', 'identity', 'profile']) {
      const kit = kitOn(['odd'], { filter: '(& (objectClass=*)\n  (!(employeeType=external)) )', [feature]: everyone });
      const live = await kit.find('contractor');
      await kit.index.refresh();
      const addresses = (await collect(kit.store.identity.list(context()))).map(({ id }) => id);
      expect({
        auth: !!(await kit.logIn('contractor')),
        directory: live.length + (await kit.find('contractor')).length === 2,
        identity: !!(await kit.owner(email('contractor@corp.example'))),
        profile: !!(await kit.profile.get('@contractor:example.org')),
      }).to.deep.equal({ auth: false, directory: false, identity: false, profile: false, [feature]: true });
      expect(addresses.includes('contractor')).to.equal(feature === 'identity');
      expect(kit.store.identity.listsUsers).to.equal(feature === 'auth' || feature === 'profile');
    }
  });

  it('searches live by words in any order, by other attributes, and by whole addresses only', async () => {
    const kit = kitOn(['people', 'odd'], { index: false, directory: { attribute: { other: ['departmentNumber'] } } });
    const found = {};
    const wanted = {
      'marchand léo': ['leon.marchand'],
      'surgery kim': ['kimberly.stone'],
      '(*) bracket': ['a=2a=28b=29=5c'],
      'kim.park@': ['kim.park'],
      '020 7946 0018': ['kim.park'],
      'corp.example': [],
      '7946 0018': [],
      'k*k': [],
    };
    for (const term of Object.keys(wanted)) found[term] = (await kit.find(term)).map((id) => id.slice(1, -12));
    expect(found).to.deep.equal(wanted);
    expect(
      (
        await kitOn(['many'], { index: false }).store.directory.search(
          { by: 'name', term: '1', limit: 1000 },
          context(),
        )
      ).users,
    ).to.have.length.above(400);
    expect(
      (await kitOn(['many']).store.directory.search({ by: 'name', term: '.', limit: 1000 }, context())).limited,
    ).to.equal(true);
  });

  it('looks up a phone number however it is stored, and nobody for a shared address or a false ID', async () => {
    const kit = kitOn(['odd']);
    const asked = [
      phone('442079460000'),
      phone('442079460001'),
      phone('12079460000'),
      email('shared@corp.example'),
      email('fake.admin@corp.example'),
    ];
    const found = [];
    for (const threepid of asked) found.push(await kit.owner(threepid));
    expect(found).to.deep.equal([...local('national', 'national'), undefined, undefined, undefined]);
    const many = generatePeople(1200).map(({ threepids }) => threepids[0]);
    expect(await kitOn(['many']).identity.lookup(many)).to.have.length(1200);
  });

  it("looks up and lists by the administrator's filter for a medium, with the address escaped", async () => {
    const medium = { 'corp.id': '(employeeNumber={x})', email: '(&(mail={x})(employeeType=external))' };
    const kit = kitOn(['odd', 'people'], { identity: { token: '{x}', medium } });
    const asked = [
      { medium: 'corp.id', address: 'E7' },
      { medium: 'corp.id', address: '*' },
      { medium: 'corp.id', address: '$&)(uid=*' },
      email('contractor@corp.example'),
      email('kim.park@corp.example'),
    ];
    expect((await kit.identity.lookup(asked)).map(({ userId }) => userId)).to.deep.equal(
      local('national', 'contractor'),
    );
    const listed = [];
    for await (const { threepid, id } of kit.store.identity.list(context()))
      if (threepid.medium === 'email') listed.push(id);
    expect(listed).to.deep.equal(['contractor']);
    expect(kitOn(['odd'], { lookup: false }).store.identity.list).to.equal(undefined);
  });

  it('matches attribute names in any case, and reads Matrix IDs and whole group DNs', async () => {
    const kit = kitOn(['odd'], {
      attribute: {
        uid: { type: 'mxid', value: 'DESCRIPTION' },
        name: 'displayname',
        threepid: { msisdn: ['HOMEphone'] },
      },
    });
    expect(await kit.auth.authenticate({ user: 'nat', password: 'pw' })).to.deep.include({
      userId: '@nat:example.org',
      displayName: 'national',
      threepids: [phone('442079460001')],
    });
    const roles = async (role) =>
      (await kitOn(['odd'], { attribute: { uid: { value: 'uid' }, role } }).profile.get('@mixedcase:example.org'))
        .roles;
    expect([await roles({}), await roles({ value: '' })]).to.deep.equal([['R, D é'], []]);
    expect((await roles({ type: 'dn' }))[0]).to.include(`,ou=groups,${SUFFIX}`);
  });

  it("follows Active Directory's name rules, and leaves its disabled accounts out", async () => {
    const kit = kitOn(['ad'], {
      activeDirectory: true,
      defaultDomain: 'corp.example',
      attribute: { threepid: { email: ['mail', 'proxyAddresses'] } },
    });
    const logins = [];
    for (const typed of [
      'kim',
      'kim@corp.example',
      'kim/branch.example',
      'kim@branch.example',
      'gone',
      'lee/branch.example',
    ])
      logins.push(await kit.logIn(typed));
    expect(logins).to.deep.equal([
      ...local('kim', 'kim', 'kim/branch.example', 'kim/branch.example'),
      undefined,
      undefined,
    ]);
    expect([await kit.owner(email('k.p@corp.example')), await kit.owner(email('gone@corp.example'))]).to.deep.equal([
      '@kim:example.org',
      undefined,
    ]);
    expect([await kit.find('gone'), await kit.find('corp'), await kit.profile.get('@gone:example.org')]).to.deep.equal([
      [],
      [],
      undefined,
    ]);
    expect(await kit.find('k.p@corp')).to.deep.equal(local('kim'));
    expect((await kit.index.refresh())[0].listed).to.equal(2);
  });

  describe('listing', () => {
    it("pages past the server's size limit, under every base", async () => {
      expect((await kitOn(['many', 'people']).index.refresh())[0].listed).to.equal(1200 + cast.length);
    });

    it('fails when a size limit cuts it short', async () => {
      const kit = kitOn(['people'], { pageSize: 2, connection: { bindDn: `cn=capped,${SUFFIX}` } });
      expect((await rejection(kit.index.refresh())).message).to.include("cut short by the server's size limit");
    });

    it('goes on after an empty page, as Active Directory sends when it is slow', async () => {
      const go = await relay(port);
      // Drops the entries that answer message 4, which asks for the second page.
      go.rewrite = (data) => {
        const kept = [];
        for (let at = 0; at < data.length;) {
          const extra = data[at + 1] > 127 ? data[at + 1] - 128 : 0;
          const body = at + 2 + extra;
          const end = body + (extra ? data.readUIntBE(at + 2, extra) : data[at + 1]);
          if (!(data[body + 2] === 4 && data[body + 3] === 0x64)) kept.push(data.subarray(at, end));
          at = end;
        }
        return Buffer.concat(kept);
      };
      expect(
        (await kitOn(['people'], { pageSize: 2, connection: { port: go.port } }).index.refresh())[0].listed,
      ).to.equal(cast.length - 2);
    });

    it('follows no referral', async () => {
      const kit = kitOn(['odd']);
      await kit.index.refresh();
      expect([await kit.find('kim'), await kit.find('contractor')]).to.deep.equal([[], local('contractor')]);
      expect(await kitOn(['elsewhere,ou=odd']).check()).to.include('referrals are not followed');
    });
  });

  describe('connections', () => {
    for (const [name, connection] of Object.entries({
      LDAPS: () => ({ tls: true, port: tlsPort }),
      StartTLS: () => ({ startTls: true, port }),
    })) {
      it(`uses ${name} with a private CA, and refuses a server that it cannot trust`, async () => {
        const go = await relay(connection().port);
        const own = { ...connection(), port: go.port };
        const kit = kitOn(['people'], { connection: { ...own, ca: tls.cert } });
        expect(await kit.logIn(...KIM)).to.equal('@kim.park:example.org');
        go.forget();
        expect((await kit.index.refresh())[0].listed).to.equal(cast.length);
        expect(await kit.logIn(...KIM)).to.equal('@kim.park:example.org');
        expect((await rejection(kitOn(['people'], { connection: own }).logIn(...KIM))).message).to.include(
          'set ldap.connection.ca',
        );
        const misnamed = kitOn(['people'], { connection: { ...own, host: 'localhost', ca: tls.cert } });
        expect((await rejection(misnamed.logIn(...KIM))).message).to.include('is for another name');
        for (const secret of [SECRET, KIM[1]]) expect(Buffer.concat(go.sent).includes(secret)).to.equal(false);
      });
    }

    it('reuses them, and reads once more when one has gone stale', async () => {
      const go = await relay(port);
      const kit = kitOn(['private'], { connection: { port: go.port } });
      for (let count = 0; count < 5; count++) await kit.profile.get('@hidden:example.org');
      expect(go.connections).to.equal(1);
      go.forget();
      expect((await kit.profile.get('@hidden:example.org')).displayName).to.equal('hidden');
      await kit.close();
      await until(() => go.open() === 0);
    });

    it('passes over a host that is down or hangs, even for searches that cannot wait for it', async () => {
      const [first, dead] = [await relay(port), await freePort()];
      const host = [dead, first.port, port].map((each) => `127.0.0.1:${each}`);
      const kit = kitOn(
        ['people'],
        { index: false, timeout: '2s', connection: { host } },
        { directory: { timeout: 300 } },
      );
      await until(() => kit.find('park').catch(() => false));
      // With the usual time limit, so that no host that works is reported as late.
      expect(await kitOn(['people'], { connection: { host } }).check()).to.match(
        new RegExp(`^ldap://127.0.0.1:${dead} cannot be used: the connection was refused[^\\n]*$`),
      );
      first.mode = 'hang';
      expect(await until(() => kit.find('park').catch(() => false))).to.deep.equal(local('kim.park'));
    });

    it('passes over a host that binds, and then answers no search', async () => {
      const first = await relay(port);
      const BIND_RESPONSE = 0x61;
      first.rewrite = (data) => (data[5] === BIND_RESPONSE ? data : '');
      const kit = kitOn(['people'], {
        timeout: '3s',
        connection: { host: [first.port, port].map((each) => `127.0.0.1:${each}`) },
      });
      await rejection(kit.logIn(...KIM));
      expect(await kit.logIn(...KIM)).to.equal('@kim.park:example.org');
    });

    for (const [mode, reason] of Object.entries({
      hang: /no answer within/,
      rubbish: /no answer within/,
      endless: /more than 100000 bytes/,
    })) {
      it(`is unavailable while the server's answers are ${mode}, and recovers`, async () => {
        const go = await relay(port);
        const timeout = mode === 'endless' ? '30s' : 700;
        const kit = kitOn(['people'], { timeout, maxResponseBytes: 100_000, connection: { port: go.port } });
        await until(() => kit.logIn(...KIM).catch(() => false));
        go.mode = mode;
        for (let count = 0; count < 2; count++) expect((await rejection(kit.logIn(...KIM))).message).to.match(reason);
        go.mode = 'pass';
        expect(await until(() => kit.logIn(...KIM).catch(() => false))).to.equal('@kim.park:example.org');
      });
    }

    it('rides out a restart of the server, during which the index answers and a listing fails', async () => {
      const kit = kitOn(['people', 'private']);
      await kit.index.refresh();
      await kit.logIn(...KIM);
      const listing = kitOn(['many'], { pageSize: 10 }).store.users.list(context());
      await listing.next();
      await server.stop('SIGKILL');
      await rejection(
        (async () => {
          for await (const user of listing) expect(user.id).to.be.a('string');
        })(),
      );
      for (const call of [kit.logIn(...KIM), kit.owner(email('kim.park@corp.example')), kit.index.refresh()].map(
        rejection,
      ))
        expect((await call).code).to.equal('unavailable');
      expect(await kit.find('park')).to.deep.equal(local('kim.park'));
      server = await start();
      expect(await until(() => kit.logIn('hidden').catch(() => false))).to.equal('@hidden:example.org');
      expect(JSON.stringify(kit.log.entries)).not.to.match(/s3cret|park-password/);
    });
  });

  const faults = {
    'a wrong bind password': [
      { connection: { bindPassword: 'wrong-s3cret' } },
      'Check ldap.connection.bindDn and bindPassword',
    ],
    'a wrong base DN': [
      { connection: { baseDNs: under('nowhere') } },
      'found no such base. Check ldap.connection.baseDn',
    ],
    'a base that is no DN': [{ connection: { baseDNs: ['people'] } }, 'Check ldap.connection.baseDn'],
    'LDAPS on a plain port': [{ connection: { tls: true } }, /TLS|cut/],
  };
  for (const [fault, [options, words]] of Object.entries(faults)) {
    it(`names ${fault}, in a check and as an outage`, async () => {
      const kit = kitOn(['people'], options);
      for (const text of [await kit.check(), (await rejection(kit.logIn(...KIM))).message])
        expect(text).to.match(new RegExp(words)).and.not.include('s3cret');
    });
  }

  it('finds nothing wrong with a sound set-up, and names an attribute or a filter that finds nobody', async () => {
    expect(await kitOn().check()).to.equal('');
    expect(await kitOn(['people'], { attribute: {} }).check()).to.match(
      /has "userPrincipalName".*ldap.attribute.uid.value/,
    );
    expect(await kitOn(['people'], { auth: { filter: '(title=x)' } }).check()).to.include('ldap.auth.filter');
    expect(await kitOn(['people'], { attribute: { uid: { value: 'uid' }, name: 'title' } }).check()).to.include(
      'Set ldap.attribute.name',
    );
    expect(await kitOn(['people'], { attribute: { uid: { value: 'uid', type: 'mxid' } } }).check()).to.include(
      'holds no Matrix ID',
    );
  });
});
