import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { Attribute, Change } from 'ldapts';
import { loadConfig } from '../../adapters/config/index.js';
import { ldapStore } from '../../adapters/ldap/index.js';
import { cast, storeLaws } from '../../adapters/testing/index.js';
import { blocksOf } from '../support/docs.js';
import { folder, rejection, until } from '../support/harness.js';
import { entry } from '../support/ldif.js';
import { runCommand } from '../support/process.js';
import { email, ids, local } from '../support/stores.js';
import { ModuleStage, secret } from './module-stage.js';
import { kitWith, kitWithLookup } from './patient.js';
import { freePort } from './ports.js';
import { DOMAIN, group, SERVICE_PASSWORD, startSamba, unit, user } from './samba.js';
import { logIn } from './services.js';

const fileTime = (date) => String((BigInt(Date.parse(date)) + 11_644_473_600_000n) * 10_000n);
const addressesOf = ({ threepids }, wanted) =>
  threepids.filter(({ medium }) => medium === wanted).map(({ address }) => address);
const staff = cast.filter(({ username }) => username !== 'leon.marchand');

const ENTRIES = [
  ...['staff', 'cast', 'groups', 'machines'].map(unit),
  ...staff.map((each) =>
    user(each.username, {
      ou: 'cast',
      password: each.password,
      displayName: each.displayName,
      mail: addressesOf(each, 'email'),
      mobile: addressesOf(each, 'msisdn'),
    }),
  ),
  ...[...new Set(staff.map(({ roles }) => roles[0]))].map((role) =>
    group(
      role,
      staff.filter(({ roles }) => roles[0] === role).map(({ username }) => `cn=${username},ou=cast`),
    ),
  ),
  user('lmarchand', {
    cn: 'Marchand, Léon',
    userPrincipalName: 'leon.marchand@corp.example',
    mail: 'Leon.M@mail.example',
    mobile: '+1 202 555 0142',
    telephoneNumber: '+1 202 555 0177 ext. 5',
    proxyAddresses: ['SIP:leon@voice.example', 'smtp:leon@old.example', 'X500:/o=Corp/cn=leon@x', 'bare@old.example'],
  }),
  user('ana', { mail: 'ana.silva@mail.example', accountExpires: fileTime('2999-01-01') }),
  user('zero', { accountExpires: '0' }),
  // One's short name is the start of the other's principal name.
  user('pat', { userPrincipalName: 'pat.one@corp.example', password: 'one' }),
  user('pat2', { userPrincipalName: 'pat@branch.example', password: 'two' }),
  user('noupn', { userPrincipalName: undefined }),
  user('100234'),
  ...['desk1', 'desk2'].map((name) => user(name, { mail: 'desk@corp.example' })),
  user('disabled', { userAccountControl: '514', mail: 'disabled@corp.example' }),
  user('expired', { accountExpires: fileTime('2019-06-01'), mail: 'expired@corp.example' }),
  user('PC01$', {
    ou: 'machines',
    cn: 'PC01',
    objectClass: 'computer',
    userAccountControl: '4096',
    userPrincipalName: 'pc01@corp.example',
    mail: 'pc01@corp.example',
  }),
  entry('cn=Supplier,ou=staff', { objectClass: 'contact', mail: 'supplier@else.example' }, DOMAIN),
  group('inner', ['cn=ana,ou=staff'], { mail: 'inner@corp.example', displayName: 'inner' }),
  group('middle', ['cn=inner,ou=groups']),
  group('outer', ['cn=middle,ou=groups']),
];

describe('the LDAP store on Samba as Active Directory', () => {
  let stage, samba, manual;
  after(() => stage.close());
  before(async () => {
    stage = new ModuleStage();
    samba = await startSamba(stage, ENTRIES);
    const member = new Attribute({ type: 'member', values: [`cn=outer,ou=groups,${DOMAIN}`] });
    await samba.asAdministrator((client) =>
      client.modify(`cn=middle,ou=groups,${DOMAIN}`, new Change({ operation: 'add', modification: member })),
    );
    const { ldap } = load(blocksOf('docs/active-directory.md', 'yaml')[0]);
    const connection = { host: `ldaps://${samba.host}`, ca: samba.ca, bindPassword: SERVICE_PASSWORD };
    manual = { ...ldap, connection: { ...ldap.connection, ...connection } };
  });

  const bySam = { attribute: { uid: { value: 'sAMAccountName' } } };
  const settings = ({ connection, ...more } = {}) => ({
    ...manual,
    ...more,
    connection: { ...manual.connection, ...connection },
  });
  const bare = (more) => ({ enabled: true, connection: manual.connection, ...more });
  async function kitOn(options, { isListed = true, ...more } = {}) {
    const kit = await kitWithLookup({ stores: [ldapStore(options)], ...more });
    if (isListed) await kit.index.refresh();
    return kit;
  }

  const inCast = (connection) => ldapStore(settings({ connection: { baseDn: `ou=cast,${DOMAIN}`, ...connection } }));
  for (const { name, run } of storeLaws({
    people: staff,
    create: () => inCast(),
    createBroken: async () => inCast({ host: `ldaps://127.0.0.1:${await freePort()}` }),
  }))
    it(name, run);

  for (const [id, options] of [
    ['leon.marchand', () => settings()],
    ['lmarchand', () => settings(bySam)],
    ['lmarchand', () => bare(bySam)],
  ]) {
    it(`opens the one account @${id} for every name that Windows takes, and for no other domain's`, async () => {
      const kit = await kitOn(options(), { isListed: false });
      for (const typed of [
        ...['lmarchand', 'LMarchand', 'leon.marchand@corp.example', 'lmarchand@CORP.example', `@${id}:example.org`],
        ...['CORP\\lmarchand', 'corp\\LMARCHAND', 'corp.example\\lmarchand'],
        ...(options().defaultDomain ? ['leon.marchand'] : []),
      ])
        expect([await kit.logIn(typed), await kit.logIn(typed, 'wrong')], typed).to.deep.equal([id, undefined]);
      for (const typed of ['OTHER\\lmarchand', 'lmarchand@other.example', 'CORP\\leon.marchand', 'CORP\\', 'CORP\\*'])
        expect(await kit.logIn(typed), typed).to.equal(undefined);
    });
  }

  it('keeps the IDs of a config with only a connection, and takes no bare name for one of them', async () => {
    const kit = await kitOn(bare(), { isListed: false });
    expect([await kit.logIn('ana@corp.example'), await kit.logIn('CORP\\ana'), await kit.logIn('ana')]).to.deep.equal([
      'ana=40corp.example',
      'ana=40corp.example',
      undefined,
    ]);
  });

  it("takes a name for its owner's ID before it takes it for another's short name", async () => {
    const kit = await kitOn(settings({ defaultDomain: 'branch.example' }), { isListed: false });
    expect([
      await kit.logIn('pat', 'two'),
      await kit.logIn('pat', 'one'),
      await kit.logIn('CORP\\pat', 'one'),
    ]).to.deep.equal(['pat', undefined, 'pat.one/corp.example']);
  });

  for (const enabled of [true, false]) {
    const path = enabled ? 'from the index' : 'live';
    for (const [how, options] of Object.entries({
      'principal names': () => settings(),
      'short names and no filter': () => bare(bySam),
    })) {
      it(`knows no group, computer, disabled or expired account under the domain's root, by ${how}, ${path}`, async () => {
        const kit = await kitOn(options(), { index: { enabled } });
        for (const [name, typed = name] of [
          ['disabled'],
          ['expired'],
          ['inner'],
          ['pc01', 'PC01$'],
          ['pc01', 'pc01@corp.example'],
        ]) {
          const address = `${name}@corp.example`;
          const seen = [
            await kit.logIn(typed),
            await kit.owner(address),
            await kit.hashed(address),
            await kit.nameOf(name),
          ];
          expect([...seen, await kit.find(name)], typed).to.deep.equal([...Array(4).fill(undefined), []]);
        }
        expect([await kit.find('domain admins'), await kit.find('dc1')]).to.deep.equal([[], []]);
        for (const name of ['ana', 'zero'])
          expect([await kit.logIn(name), (await kit.find(name))[0]]).to.deep.equal([name, name]);
      });
    }

    it(`finds nobody by the domain of a principal name, and Léon with a comma, ${path}`, async () => {
      const kit = await kitOn(bare(), { index: { enabled } });
      expect([await kit.find('corp'), await kit.find('example')]).to.deep.equal([[], []]);
      for (const term of ['Léon, Marchand', 'Marchand,Léon', 'leon.marchand@corp'])
        expect(await kit.find(term), term).to.deep.equal(['leon.marchand=40corp.example']);
    });

    it(`gives the roles of outer groups with nested: true, though two are in each other, ${path}`, async () => {
      const seen = {};
      const canSee = (_, { userId, roles }) => ((seen[userId] = roles), true);
      for (const [nested, roles] of [
        [false, ['inner']],
        [true, ['inner', 'middle', 'outer']],
      ]) {
        const kit = await kitOn(settings({ attribute: { role: { nested } } }), {
          index: { enabled },
          directory: { canSee },
        });
        await kit.directory.search({ term: 'ana' }, { requester: '@alice:example.org' });
        expect([
          seen['@ana:example.org'],
          (await kit.profile.get('@ana:example.org')).roles,
          (await kit.auth.authenticate({ user: 'ana', password: 'pw' })).roles,
        ]).to.deep.equal([roles, roles, roles]);
      }
    });
  }

  it('takes only the smtp: values of proxyAddresses, and no number with an extension', async () => {
    const kit = await kitOn(settings());
    const { threepids } = await kit.auth.authenticate({ user: 'lmarchand', password: 'pw' });
    expect(threepids.map(({ address }) => address)).to.deep.equal([
      'leon.m@mail.example',
      'leon@old.example',
      '12025550142',
    ]);
    for (const [address, owner] of Object.entries({
      'leon@old.example': 'leon.marchand',
      'leon@voice.example': undefined,
      'sip:leon@voice.example': undefined,
      'bare@old.example': undefined,
      12025550177: undefined,
    }))
      expect([await kit.owner(address), await kit.hashed(address)], address).to.deep.equal([owner, owner]);
  });

  it('leaves out whom a filter excludes by their objectGUID or objectSid, and takes a filter on nested groups', async () => {
    const { searchEntries } = await samba.asAdministrator((client) =>
      client.search(`cn=ana,ou=staff,${DOMAIN}`, { explicitBufferAttributes: ['objectGUID', 'objectSid'] }),
    );
    const logins = async (filter) => {
      const kit = await kitOn(settings({ filter }), { isListed: false });
      return [await kit.logIn('ana'), await kit.logIn('zero')];
    };
    for (const attribute of ['objectGUID', 'objectSid']) {
      const bytes = searchEntries[0][attribute].toString('hex').replace(/../g, '\\$&');
      expect(await logins(`(!(${attribute}=${bytes}))`)).to.deep.equal([undefined, 'zero']);
    }
    expect(await logins(`(memberOf:1.2.840.113556.1.4.1941:=cn=outer,ou=groups,${DOMAIN})`)).to.deep.equal([
      'ana',
      undefined,
    ]);
  });

  it('counts and logs the people without a principal name', async () => {
    expect((await kitOn(settings())).log.text('warn')).to.match(
      /skipped 1 entry, such as CN=noupn,.*without "userPrincipalName"/,
    );
  });

  it('works over plain LDAP and StartTLS, and from the global catalog with an empty base', async () => {
    for (const connection of [
      { host: samba.host, ca: undefined },
      { host: samba.host, startTls: true },
      { host: `ldaps://${samba.host}:3269`, baseDn: undefined, baseDNs: [''] },
    ]) {
      const kit = await kitOn(settings({ connection }));
      expect([await kit.logIn('CORP\\ana'), await kit.find('marchand')]).to.deep.equal(['ana', ['leon.marchand']]);
    }
    const untrusting = await kitOn(settings({ connection: { ca: undefined } }), { isListed: false });
    expect((await rejection(untrusting.logIn('ana'))).message).to.include('set ldap.connection.ca');
  });

  it('is recognised by init, which proposes the base and settings that work', async () => {
    const config = join(folder(), 'kit.yaml');
    const { status, stdout } = await runCommand([
      ...[
        'init',
        '--yes',
        '-c',
        config,
        '--synapse',
        '',
        '--server-name',
        'example.org',
        '--public-url',
        'https://matrix.example.org',
      ],
      ...[
        '--store',
        'ldap',
        '--store-url',
        `ldaps://${samba.host}`,
        '--ca',
        samba.ca,
        '--store-user',
        'matrix@corp.example',
      ],
      ...['--store-secret-file', stage.file('password', SERVICE_PASSWORD)],
    ]);
    expect([status, stdout.includes('This is Active Directory')]).to.deep.equal([0, true]);
    const { ldap } = load(readFileSync(config, 'utf8'));
    expect([ldap.connection.baseDn.toLowerCase(), ldap.defaultDomain]).to.deep.equal([DOMAIN, 'corp.example']);
    const kit = kitWith(await loadConfig(config));
    expect(await kit.auth.authenticate({ user: 'CORP\\lmarchand', password: 'pw' })).to.include({
      userId: '@leon.marchand:example.org',
    });
  });

  describe('check', () => {
    async function check(ldap, { args = [], input, ...more } = {}) {
      const config = stage.config({ ldap, 'matrix.v2': false, ...more });
      const { status, stdout } = await runCommand(['check', '-c', config, ...args], { input });
      expect(stdout).not.to.include(SERVICE_PASSWORD);
      expect(status, stdout).to.equal(stdout.includes('FAULT') ? 1 : 0);
      return stdout;
    }

    it("passes the manual's config, shows a sample, and says who was left out and why", async () => {
      const said = await check(settings());
      expect(said).not.to.match(/FAULT|warn +log/);
      for (const line of [
        new RegExp(`ok +ldap listing +${staff.length + 9} people`),
        /ok +ldap sample +@[\w.]+:example.org: ".+", \d address(es)?, \d roles?\n/,
        /ok +ldap left out +skipped \d+ entries, such as .*: the account is disabled/,
        /ok +ldap left out +skipped 1 entry, such as CN=expired,.*: the account has expired/,
        /ok +ldap left out +skipped 2 entries, .*: a group, a computer/,
        /warn +ldap left out +skipped 1 entry, such as CN=noupn.*Give them one.*sAMAccountName/,
        /warn +ldap IDs +1 of \d+, such as @100234:example.org, cannot log in.*matrix.escapeReservedNames/,
      ])
        expect(said).to.match(line);
    });

    it('recognises the server when only the connection is set, and gives settings that work', async () => {
      expect(await check(bare())).to.match(
        /FAULT +ldap +this is Active Directory, and people get IDs such as @\S+=40corp.example:example.org.*Set ldap.activeDirectory: true and ldap.defaultDomain: corp.example\./,
      );
      for (const mend of [{ activeDirectory: true, defaultDomain: 'corp.example' }, { activeDirectory: false }, bySam])
        expect(await check(bare(mend))).not.to.match(/FAULT|this is Active Directory/);
    });

    it('names a defaultDomain that nobody has', async () => {
      expect(await check(settings({ defaultDomain: 'corp.local' }))).to.match(
        /warn +ldap +.*IDs such as @\S+\/\w+.example:example.org.*set ldap.defaultDomain: corp.example/,
      );
    });

    it('names a base that holds only groups', async () => {
      expect(
        await check(bare({ ...bySam, connection: { ...manual.connection, baseDn: `ou=groups,${DOMAIN}` } })),
      ).to.match(/FAULT +ldap +no entry under the base/);
    });

    it('fails the login of a number, until the setting is made', async () => {
      const login = { args: ['--user', '100234'], input: 'pw' };
      expect(await check(settings(), login)).to.match(/FAULT +login of 100234 +the password is right, but .*a number/);
      const matrix = { domain: 'example.org', escapeReservedNames: true };
      expect(await check(settings(), { ...login, matrix }))
        .to.match(/ok +login of 100234 +opens @=3100234:example.org/)
        .and.not.include('ldap IDs');
    });
  });

  describe('from the command, with a real Synapse', () => {
    let site;
    before(async () => {
      site = await stage.deploy({ ldap: settings(), matrix: { domain: 'example.org', escapeReservedNames: true } });
      await site.kit.says(/ldap: indexed/);
    });
    const addressesAt = async (name) =>
      (await site.admin(encodeURIComponent(name))).threepids.map(({ address }) => address);

    it('finds Léon before his first login, from a client and from the command', async () => {
      expect(ids(await site.alice.searchUserDirectory({ term: 'leon marchand' }))).to.deep.equal(
        local('leon.marchand'),
      );
      const args = ['search', '--json', 'marhcand', '-c', stage.config(site.settings)];
      const { stdout } = await runCommand(args, { env: { KIT_SECRET: secret } });
      expect(ids(JSON.parse(stdout))).to.deep.equal(local('leon.marchand'));
    });

    it('looks his address up for a client', async () => {
      site.alice.setIdentityServerUrl(site.url);
      const { token } = await site.alice.registerWithIdentityServer(await site.alice.getOpenIdToken());
      expect(await site.alice.identityHashedLookup([['Leon.M@mail.example', 'email']], token)).to.deep.equal([
        { address: 'Leon.M@mail.example', mxid: '@leon.marchand:example.org' },
      ]);
    });

    it('logs him in to one account by every name, also when the client takes one for an address', async () => {
      const asAddress = (address) => ({ type: 'm.id.thirdparty', ...email(address) });
      for (const identifier of [
        asAddress('leon.marchand@corp.example'),
        'lmarchand',
        'CORP\\lmarchand',
        asAddress('leon@old.example'),
      ])
        expect((await logIn(site.url, identifier, 'pw')).getUserId()).to.equal('@leon.marchand:example.org');
      expect(await addressesAt('leon.marchand')).to.have.members(['leon.m@mail.example', 'leon@old.example']);
    });

    it('lets in no computer and no expired account', async () => {
      for (const name of ['PC01$', 'pc01', 'expired'])
        expect((await rejection(logIn(site.url, name, 'pw'))).httpStatus).to.equal(403);
    });

    it('gives a shared mailbox to neither account', async () => {
      for (const name of ['desk1', 'desk2']) await logIn(site.url, name, 'pw');
      expect([await addressesAt('desk1'), await addressesAt('desk2')]).to.deep.equal([[], []]);
    });

    it('makes an account for a staff number, under the ID that search shows', async () => {
      const [found] = ids(await site.alice.searchUserDirectory({ term: '100234' }));
      expect([found, (await logIn(site.url, '100234', 'pw')).getUserId()]).to.deep.equal(local('=3100234', '=3100234'));
    });

    describe('with accounts that follow it', () => {
      const accounts = { leavers: 'lock', grace: 0, update: ['name', 'email', 'avatar'] };
      const set = (name, type, ...values) =>
        samba.asAdministrator((client) =>
          client.modify(
            `cn=${name},ou=staff,${DOMAIN}`,
            new Change({ operation: 'replace', modification: new Attribute({ type, values }) }),
          ),
        );
      const sync = (...flags) =>
        runCommand(['sync', ...flags, '-c', stage.config({ ...site.settings, accounts })], {
          env: { KIT_SECRET: secret },
        });
      let ana, kit;
      before(async () => {
        ana = await logIn(site.url, 'ana', 'pw');
        await site.admin('left.long.ago', {});
      });

      it('shows in a dry run whom no store knows', async () => {
        const { status, stdout } = await sync('--dry-run');
        expect([status, stdout.match(/^ {2}@\S+/gm).map((line) => line.trim())]).to.deep.equal([
          0,
          local('alice', 'left.long.ago'),
        ]);
      });

      it("cuts off a disabled person's client, and lets it go on when they are enabled", async () => {
        expect((await sync()).status).to.equal(0);
        await site.kit.stop();
        kit = await site.startKit({ accounts, index: { refresh: '2s' } });
        const standing = () =>
          ana.getJoinedRooms().then(
            () => 'works',
            ({ errcode }) => errcode,
          );
        expect(await standing()).to.equal('works');
        const warnings = await site.synapse.warningsDuring(async () => {
          for (const name of ['ana', 'zero']) await set(name, 'userAccountControl', '514');
          await until(async () => (await standing()) === 'M_USER_LOCKED', 60_000);
          await kit.says(/locked @ana:example.org: gone from ldap since/);
          for (const name of ['ana', 'zero']) await set(name, 'userAccountControl', '512');
          await until(async () => (await standing()) === 'works', 60_000);
        });
        expect(warnings).to.deep.equal([]);
        expect((await site.admin('zero')).errcode).to.equal('M_NOT_FOUND');
      });

      it('follows a new name, address and photo', async () => {
        const photo = Buffer.from('R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7', 'base64');
        await set('ana', 'displayName', 'Ana Souza');
        await set('ana', 'mail', 'ana.souza@mail.example');
        await set('ana', 'thumbnailPhoto', photo);
        const account = await until(
          async () => ((await site.admin('ana')).avatar_url ? site.admin('ana') : undefined),
          60_000,
        );
        const url = ana.mxcUrlToHttp(account.avatar_url, undefined, undefined, undefined, false, true, true);
        const response = await fetch(url, { headers: { authorization: `Bearer ${ana.getAccessToken()}` } });
        expect(Buffer.from(await response.arrayBuffer()).equals(photo)).to.equal(true);
        await until(async () => (await addressesAt('ana')).join() === 'ana.souza@mail.example', 60_000);
        expect((await site.admin('ana')).displayname).to.equal('Ana Souza');
      });

      it('holds back past maxLocks, says so in check, and goes on when forced', async () => {
        await kit.stop();
        Object.assign(accounts, { maxLocks: 0 });
        await set('ana', 'userAccountControl', '514');
        expect(await sync())
          .to.include({ status: 1 })
          .and.have.property('stdout')
          .that.includes('HELD BACK: 1 of');
        expect((await stage.check(site, { url: '', settings: { accounts } })).findings).to.include(
          'fault accounts held back: 1 of',
        );
        expect((await sync('--force')).stdout).to.match(/^locked +@ana:example.org: gone from ldap/);
        expect((await site.admin('ana')).locked).to.equal(true);
      });
    });
  });
});
