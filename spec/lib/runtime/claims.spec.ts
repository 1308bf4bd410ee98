import { expect } from 'chai';
import fc from 'fast-check';
import { Claims } from '../../../lib/runtime/claims.js';
import { SEEDED } from '../../support/harness.js';

describe('a table of claims', () => {
  it('names the first claimant of each key, as a Map would, however it grows', () => {
    const claim = fc.tuple(fc.string({ unit: fc.constantFrom('a', 'é', '\0'), maxLength: 5 }), fc.integer());
    fc.assert(
      fc.property(fc.array(claim, { maxLength: 300, size: 'max' }), (all) => {
        const [claims, model] = [new Claims(), new Map()];
        for (const [key, claimant] of all) {
          expect(claims.claim(key, claimant)).to.equal(model.get(key));
          if (!model.has(key)) model.set(key, claimant);
        }
      }),
      { ...SEEDED, numRuns: 50 },
    );
  });
});
