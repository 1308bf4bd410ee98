import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { loadConfig } from '../../../adapters/config/index.js';
import { leadingValue } from '../../../adapters/ldap/entries.js';
import { filledIn, parseFilter } from '../../../adapters/ldap/filters.js';
import { ldapStore } from '../../../adapters/ldap/index.js';
import { ldapSettings } from '../../../adapters/ldap/settings.js';
import { inCode } from '../../../adapters/wire/store-settings.js';
import { folder, rejection, SEEDED } from '../../support/harness.js';

describe("the LDAP store's settings", () => {
  const connection = { host: 'ldap.example.org', baseDn: 'dc=example,dc=org' };
  const load = (yaml) => loadConfig(join(folder({ 'kit.yaml': `matrix.domain: example.org\n${yaml}` }), 'kit.yaml'));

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
    '"attribute.name" must be the name of an attribute': { attribute: { name: 'cn)(x' } },
  };
  for (const [words, change] of Object.entries(faults))
    it(`say: ${words}`, () => expect(() => ldapStore({ connection, ...change })).to.throw(words));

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

describe('an LDAP filter', () => {
  const nasty = fc.string({ unit: fc.constantFrom(...'()*\\&|!=\0 $a2céｋ😀', '%3pid', '$&', '\\c3'), minLength: 1 });

  it('holds any address as one value', () => {
    fc.assert(
      fc.property(nasty, (address) => {
        const { filters } = filledIn('(& (mail=%3pid) (o=x))', '%3pid', address);
        expect(filters.map(({ attribute, value }) => [attribute, value])).to.deep.equal([
          ['mail', address],
          ['o', 'x'],
        ]);
      }),
      SEEDED,
    );
  });

  it('reads escaped bytes as UTF-8', () => {
    expect(parseFilter('(ou=Z\\c3\\bcrich \\28CH\\29)').value).to.equal('Zürich (CH)');
  });
});

describe("a group's name", () => {
  it('is the first value of its DN, however that is escaped', () => {
    const names = [
      'CN=Sales\\, EMEA,OU=Groups,DC=x',
      'cn=Z\\C3\\BCrich+ou=a,dc=x',
      'cn=a\\\\,dc=x',
      'Plain, text',
      'a=b',
    ].map(leadingValue);
    expect(names).to.deep.equal(['Sales, EMEA', 'Zürich', 'a\\', 'Plain, text', 'a=b']);
  });
});
