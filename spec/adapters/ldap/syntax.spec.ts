import { expect } from 'chai';
import fc from 'fast-check';
import { FilterParser } from 'ldapts';
import { dnsDomainOf, leadingValue } from '../../../adapters/ldap/dn.js';
import { filledIn, parseFilter } from '../../../adapters/ldap/filter-syntax.js';
import { rounds, SEEDED } from '../../support/harness.js';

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

  it("loads if ldapts's parser, which an earlier release used, takes it", () => {
    const pieces = [
      '(a',
      '(b-c',
      '(&',
      '(|',
      '(!',
      ')',
      ')',
      ')',
      '=',
      '=',
      '>=',
      '~=',
      ':=',
      ':dn',
      ':',
      '*',
      'x',
      ' ',
      '\\2a',
      '\\e9',
    ];
    const written = fc
      .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 7 })
      .map((all) => all.join('').trim());
    let taken = 0;
    for (const text of fc.sample(written, { ...SEEDED, numRuns: rounds(60_000) })) {
      const tidy = text.replace(/(\)|\([&|!])\s+/g, '$1');
      try {
        if (tidy.split('(').length !== tidy.split(')').length || !FilterParser.parseString(tidy)) continue;
      } catch {
        continue;
      }
      taken++;
      expect(parseFilter(text), text).not.to.equal(undefined);
    }
    expect(taken).to.be.above(500);
  });

  it('is refused if it is cut short, or has a bare bracket or backslash in a value', () => {
    for (const text of [
      '(a=b',
      '(a=b))',
      '(a=b)c',
      '(a=(b))',
      '(a=b\\,c)',
      '(!(a=b)(c=d))',
      '()',
      '(a)',
      '(&'.repeat(9999),
    ])
      expect(parseFilter(text), text).to.equal(undefined);
  });

  it('reads escaped bytes as UTF-8', () => {
    expect(parseFilter('(ou=Z\\c3\\bcrich \\28CH\\29)').value).to.equal('Zürich (CH)');
  });
});

describe("an entry's domain", () => {
  it('is made of the last parts of its DN', () => {
    const dns = [
      'CN=Kim,OU=Staff,DC=Corp,DC=example',
      'cn=a\\,dc=x,dc=corp',
      'dc=zone,cn=dns,dc=corp',
      'cn=kim,o=corp',
    ];
    expect(dns.map(dnsDomainOf)).to.deep.equal(['corp.example', 'corp', 'corp', '']);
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
