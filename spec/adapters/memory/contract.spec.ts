import { memoryStore } from '../../../adapters/memory/index.js';
import { cast, generatePeople, storeLaws } from '../../../adapters/testing/index.js';

describe('the memory store, by its contract', () => {
  for (const { name, run } of storeLaws({ create: () => memoryStore({ identities: cast }) })) it(name, run);

  describe('with generated people', () => {
    const people = generatePeople(300);
    for (const { name, run } of storeLaws({ people, create: () => memoryStore({ identities: people }) })) it(name, run);
  });
});
