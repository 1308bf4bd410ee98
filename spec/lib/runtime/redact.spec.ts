import { expect } from 'chai';
import fc from 'fast-check';
import { redact } from '../../../lib/runtime/redact.js';
import { SEEDED } from '../../support/harness.js';

describe('redact', () => {
  for (const [secret, echoed] of [
    ['Pässwort', String.raw`P\303\244sswort`],
    ['Pässwort', String.raw`P\xc3\xa4sswort`],
    ['Pässwort', String.raw`P\\u00e4sswort`],
    [`it's"secret`, String.raw`it\'s"secret`],
    [`it's`, String.raw`it'\''s`],
    ['a b\nc', String.raw`a+b\nc`],
    ['\\\\', '\\\\'],
  ]) {
    it(`takes out ${echoed}`, () => expect(redact(`<${echoed}>`, secret)).to.equal('<***>'));
  }

  it('takes any secret out of JSON and of a URL', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), (middle) => {
        const secret = `QQ${middle}ZZ`;
        expect(redact(`${JSON.stringify(secret)} ${encodeURIComponent(secret)}`, secret)).to.equal('"***" ***');
      }),
      SEEDED,
    );
  });
});
