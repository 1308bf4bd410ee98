import { expect } from 'chai';
import { searchIndexLaws } from '../../../adapters/testing/index.js';
import { EmbeddedIndex } from '../../../lib/search/embedded/embedded-index.js';
import { rejection } from '../../support/harness.js';

describe('each law of an index', () => {
  const changing = (listing, batches) => ({ ...listing, has: (userId) => listing.has(userId), batches: batches() });

  /** For each law, what an index does in place of the sound one's methods to break it. */
  const FAULTS = {
    'gives the same': (real) => ({
      search: (query, context) => real.search({ ...query, levels: query.levels.toReversed() }, context),
    }),
    'writes only': (real) => ({ replace: async (...args) => ({ ...(await real.replace(...args)), changed: 3 }) }),
    'keeps what each': (real) => ({
      async put(entry, context) {
        for (const source of ['hr', 'wiki']) await real.put({ ...entry, source }, context);
      },
    }),
    'removes nobody': (real) => ({
      replace: (listing, context) =>
        real.replace(
          changing(listing, async function* () {
            try {
              yield* listing.batches;
            } catch {
              // The fault: it takes this for the end.
            }
          }),
          context,
        ),
    }),
    'does not let': (real) => ({ put: (entry, context) => real.put({ ...entry, asOf: 0 }, context) }),
    'loses nobody': (real) => ({
      replace: (listing, context) =>
        real.replace(
          changing(listing, async function* () {
            for await (const batch of listing.batches)
              yield batch.filter(({ userId }) => parseInt(userId.slice(2)) < 1024);
          }),
          context,
        ),
    }),
    'pages on': (real) => ({ search: async (...args) => ({ hits: (await real.search(...args)).hits }) }),
  };

  for (const { name, why } of searchIndexLaws({ create: () => new EmbeddedIndex() })) {
    it(`fails an index that breaks it, and says why: ${name}`, async () => {
      const [, fault] = Object.entries(FAULTS).find(([start]) => name.startsWith(start));
      function create() {
        const real = new EmbeddedIndex();
        const methods = ['open', 'listings', 'replace', 'put', 'get', 'search'].map((method) => [
          method,
          real[method].bind(real),
        ]);
        return { ...Object.fromEntries(methods), ...fault(real) };
      }
      const error = await rejection(
        searchIndexLaws({ create })
          .find((law) => law.name === name)
          .run(),
      );
      expect(error.cause.code).to.equal('ERR_ASSERTION');
      expect(error.message).to.include(why);
    });
  }
});
