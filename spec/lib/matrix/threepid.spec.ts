import { expect } from 'chai';
import fc from 'fast-check';
import { parsePhone } from '../../../lib/matrix/phone.js';
import { canonicalThreepid, storedThreepid } from '../../../lib/matrix/threepid.js';
import { rounds, SEEDED } from '../../support/harness.js';

describe('3PIDs', () => {
  for (const [medium, address, canonical, country] of [
    ['email', ' bob@Example.com ', 'bob@example.com'],
    ['email', 'Strauß@Example.com', 'strauss@example.com'],
    ['email', 'ẞﬁ@x.example', 'ssfi@x.example'],
    ['email', 'ΟΔΟΣ@x.example', 'οδοσ@x.example'],
    ['email', 'ıİ@x.example', 'ıi\u0307@x.example'],
    ['email', 'no-at-sign', undefined],
    ['email', 'a@b@c', undefined],
    ...[
      'SIP:kim@corp.example',
      'X400:C=US;A= ;S=kim@corp',
      'Kim <kim@corp.example>',
      'kim@corp.example;',
      'kim lee@corp.example',
    ].map((address) => ['email', address, undefined]),
    ['email', "o'brien+tag/x=y@corp.example", "o'brien+tag/x=y@corp.example"],
    ['email', '"Kim Lee"@corp.example', '"kim lee"@corp.example'],
    ...[' ext. 5', ' x5', 'x5', ';ext=5', ' #5', ',,5', ' extension 5', ' доб. 5', ' - 5#', ' (ext 5)'].map(
      (extension) => ['msisdn', `+1 202 555 0177${extension}`, undefined],
    ),
    ['msisdn', '(202) 555-0177 x5', undefined, 'US'],
    ['msisdn', '123456789', '123456789', 'GB'],
    ['msisdn', '+44 (20) 7946-0018', '442079460018'],
    ['msisdn', '+44 (0)20 7946 0018', '442079460018'],
    ['msisdn', '(+44) 20 7946 0018', '442079460018'],
    ['msisdn', '\u202a+44 20 7946 0018\u202c', '442079460018'],
    ['msisdn', '0044 20 7946 0018', '442079460018'],
    ['msisdn', 'tel:+442079460018', '442079460018'],
    ['msisdn', '020 7946 0000', '442079460000', 'GB'],
    ['msisdn', '02079460000', '442079460000', 'GB'],
    ['msisdn', '(202) 555-0147', '12025550147', 'US'],
    ['msisdn', '020 7946 0000', undefined],
    ['msisdn', 'call +442079460018', undefined],
    ['corp.employee.id', 'Ab-12', 'Ab-12'],
  ]) {
    it(`${JSON.stringify(address)} ${country ? `in ${country} ` : ''}is ${canonical}`, () => {
      expect(canonicalThreepid({ medium, address }, country)?.address).to.equal(canonical);
    });
  }

  for (const [medium, address, country, canonical] of [
    ['msisdn', '2025550199', 'US', '12025550199'],
    ['msisdn', '4155550199', 'US', '14155550199'],
    ['msisdn', '12025550199', 'US', '12025550199'],
    ['msisdn', '442079460018', 'US', '442079460018'],
    ['msisdn', '2079460018', 'GB', '442079460018'],
    ['msisdn', '912345678', 'ES', '34912345678'],
    ['msisdn', '89123456789', 'RU', '79123456789'],
    ['msisdn', '2025550199', undefined, '2025550199'],
    ['msisdn', '4711', 'US', '4711'],
    ['email', 'SMTP:Kim@corp.example', undefined, 'kim@corp.example'],
    ['email', 'mailto:kim@corp.example', undefined, 'kim@corp.example'],
    ['email', 'smtp:sip:kim@corp.example', undefined, undefined],
  ]) {
    it(`${address} out of a store in ${country ?? 'no country'} is ${canonical}`, () => {
      expect(storedThreepid({ medium, address }, country)?.address).to.equal(canonical);
    });
  }

  it('reads a stored number the same when it is stored again', () => {
    fc.assert(
      fc.property(
        fc.stringMatching(/^[1-9]\d{6,12}$/),
        fc.constantFrom('US', 'DE', 'IT', 'RU', 'BR'),
        (address, country) => {
          const once = storedThreepid({ medium: 'msisdn', address }, country);
          expect(storedThreepid(once, country)).to.deep.equal(once);
        },
      ),
      SEEDED,
    );
  });

  it('takes its short cut for international numbers only where the parser agrees', () => {
    const written = fc.stringMatching(/^\+[1-9]\d{0,2}[ (.-]{0,2}\d{0,4}[ ).-]{0,2}\d{1,11}$/);
    fc.assert(
      fc.property(written, fc.constantFrom(undefined, 'US', 'BR'), (address, country) => {
        expect(canonicalThreepid({ medium: 'msisdn', address }, country)?.address).to.equal(
          parsePhone(address, country)?.number.slice(1),
        );
      }),
      { ...SEEDED, numRuns: rounds(10_000) },
    );
  });

  it('leaves a canonical address as it is', () => {
    const address = fc.oneof(
      fc.tuple(fc.string({ unit: 'grapheme' }), fc.domain()).map((parts) => parts.join('@')),
      fc.stringMatching(/^[+0]?[\d ()-]{4,16}$/),
    );
    fc.assert(
      fc.property(fc.constantFrom('email', 'msisdn'), address, (medium, address) => {
        const once = canonicalThreepid({ medium, address }, 'DE');
        if (once) expect(canonicalThreepid(once, 'DE')).to.deep.equal(once);
      }),
      SEEDED,
    );
  });
});
