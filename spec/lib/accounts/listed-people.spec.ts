import { expect } from 'chai';
import fc from 'fast-check';
import { detailsOf, ListedPeople } from '../../../lib/accounts/listed-people.js';
import { SEEDED } from '../../support/harness.js';
import { email, phone } from '../../support/stores.js';

const userId = fc.constantFrom('a', 'b', 'c');
const threepids = fc.constantFrom(undefined, [], [email('x')], [phone('1'), email('x')], [email('x'), email('y')]);
const person = fc.record({ userId, displayName: fc.constantFrom(undefined, 'N'), threepids });
const listing = fc.uniqueArray(person, { selector: (each) => each.userId, maxLength: 3 });

function gather(people, last = new Map(), ambiguous = []) {
  const listed = new ListedPeople(last, true);
  for (const each of people) listed.add(each);
  return listed.finish(new Set(ambiguous));
}

describe('the people of a listing', () => {
  it('are the same whatever the last listing held, which stays as it was', () => {
    const property = fc.property(
      listing,
      fc.nat(3),
      listing,
      fc.array(userId, { maxLength: 1 }),
      (before, kept, others, ambiguous) => {
        const start = before.slice(0, kept);
        const now = [...start, ...others.filter((each) => !start.some((one) => one.userId === each.userId))];
        const last = gather(before);
        const wanted = now
          .filter((each) => !ambiguous.includes(each.userId))
          .map((each) => [each.userId, detailsOf(each)]);
        expect([[...gather(now, last, ambiguous)], last]).to.deep.equal([wanted, gather(before)]);
        expect(gather(before, last)).to.equal(last);
      },
    );
    fc.assert(property, SEEDED);
  });
});
