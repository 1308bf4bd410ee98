import { expect } from 'chai';
import fc from 'fast-check';
import { leadingValue } from '../../../adapters/ldap/dn.js';
import { filledIn, parseFilter } from '../../../adapters/ldap/filter-syntax.js';
import { SEEDED } from '../../support/harness.js';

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
