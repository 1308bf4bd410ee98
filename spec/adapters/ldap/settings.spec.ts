import { expect } from 'chai';
import { loadConfig } from '../../../adapters/config/index.js';
import { ldapStore } from '../../../adapters/ldap/index.js';
import { ldapSettings } from '../../../adapters/ldap/settings.js';
import { inCode } from '../../../adapters/wire/store-settings.js';
import { configFile, rejection } from '../../support/harness.js';

describe("the LDAP store's settings", () => {
  const connection = { host: 'ldap.example.org', baseDn: 'dc=example,dc=org' };
  const load = (yaml) => loadConfig(configFile(`matrix.domain: example.org\n${yaml}`));

  it('name an empty host, with its line', async () => {
    const { message } = await rejection(
      load("ldap:\n  enabled: true\n  connection:\n    host: ''\n    baseDNs: [dc=org]"),
    );
    expect(message).to.match(/kit.yaml:5: "ldap.connection.host" is missing/);
  });

  it("take ma1sd's blanks, and ask nothing of a section that is switched off", async () => {
    const blanks =
      "filter: ''\n  auth.filter: ''\n  identity: { medium: { email: '' } }\n  connection: { host: '', bindDn: '', bindPassword: '', baseDn: '' }";
    expect((await load(`ldap:\n  enabled: false\n  ${blanks}`)).stores).to.deep.equal([]);
    expect(
      (await load(`ldap:\n  enabled: true\n  ${blanks.replace("host: ''", 'host: h, baseDNs: [dc=org]')}`)).stores,
    ).to.have.length(1);
  });

  const faults = {
    '"connection.baseDn" is missing': { connection: { host: 'h' } },
    '"connection.bindPassword" is missing': { connection: { ...connection, bindDn: 'cn=x' } },
    '"connection.bindDn" is missing': { connection: { ...connection, bindPassword: 'x' } },
    '"connection.host" must be a name': { connection: { ...connection, host: 'https://h' } },
    'cannot go with tls': { connection: { ...connection, tls: true, startTls: true } },
    '"auth.filter" is no LDAP filter': { auth: { filter: '(&(a=b)' } },
    '"identity.medium.email" must hold %3pid': { identity: { medium: { email: '(mail=*)' } } },
    'as "attribute.threepid.email"': { attribute: { email: 'mail' } },
    'as "attribute.threepid.msisdn"': { attribute: { msisdn: ['mobile'] } },
    '"attribute.name" must be the name of an attribute': { attribute: { name: 'cn)(x' } },
  };
  for (const [words, change] of Object.entries(faults))
    it(`say: ${words}`, () => expect(() => ldapStore({ connection, ...change })).to.throw(words));

  it('take an empty base for the root, unless there is another', () => {
    const bases = (more) => ldapSettings(inCode()).decode({ connection: { host: 'h', ...more } }).right.bases;
    expect(
      [{ baseDNs: [''] }, { baseDNs: [''], baseDn: 'o=x' }, { baseDNs: ['o=x', ' ', null] }].map(bases),
    ).to.deep.equal([[''], ['o=x'], ['o=x']]);
  });

  it('read hosts in every usual form', () => {
    const urls = (more) =>
      ldapSettings(inCode())
        .decode({ connection: { ...connection, ...more } })
        .right.hosts.map(({ url }) => url);
    expect(urls({ host: ['a, b:1', 'ldaps://c/', '::1'] })).to.deep.equal([
      'ldap://a:389',
      'ldap://b:1',
      'ldaps://c:636',
      'ldap://[::1]:389',
    ]);
    expect(urls({ host: 'ldap://a', tls: true })).to.deep.equal(['ldaps://a:636']);
  });
});
