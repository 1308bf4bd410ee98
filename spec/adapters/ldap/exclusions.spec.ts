import { expect } from 'chai';
import { Entries } from '../../../adapters/ldap/entries.js';
import { ldapSettings } from '../../../adapters/ldap/settings.js';
import { inCode } from '../../../adapters/wire/store-settings.js';

describe('an LDAP entry', () => {
  const settings = { connection: { host: 'h', baseDn: 'o=x' }, attribute: { uid: { value: 'uid' } } };
  const entries = new Entries(ldapSettings(inCode()).decode(settings).right);

  for (const [attributes, why] of [
    [{ objectClass: ['top', 'person', 'user', 'computer'] }, 'no person'],
    [{ objectClass: ['posixGroup'] }, 'no person'],
    [{ objectClass: ['posixGroup', 'posixAccount'] }],
    [{ objectClass: ['employee'] }],
    [{ userAccountControl: ['2080'] }, 'no person'],
    [{ userAccountControl: ['66048'] }],
    [{ sambaAcctFlags: ['[W          ]'] }, 'no person'],
    [{ sambaAcctFlags: ['[UX         ]'] }],
    [{ 'msDS-UserAccountDisabled': ['TRUE'] }, 'disabled'],
    [{ LOGINDISABLED: ['true'] }, 'disabled'],
    [{ pwdAccountLockedTime: ['000001010000Z'] }, 'disabled'],
    [{ pwdAccountLockedTime: ['20190601120000Z'] }],
    [{ accountExpires: ['132038208000000000'] }, 'expired'],
    [{ accountExpires: ['9223372036854775807'] }],
    [{ pwdEndTime: ['2019060112Z'] }, 'expired'],
    [{ loginExpirationTime: ['20190601120000.0-0500'] }, 'expired'],
    [{ loginExpirationTime: ['29990601120000Z'] }],
    [{ pwdEndTime: ['never'] }],
    [{ shadowExpire: ['0'] }],
  ]) {
    it(`with ${JSON.stringify(attributes)} ${why ? `is left out: ${why}` : 'counts'}`, () => {
      const all = Object.entries({ uid: ['kim'], ...attributes }).map(([type, values]) => ({ type, values }));
      const { user, reason } = entries.read({ name: 'cn=kim', attributes: all });
      if (why) expect(reason.why).to.include(why);
      else expect(user.id).to.equal('kim');
    });
  }
});
