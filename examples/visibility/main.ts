// People find their own department, and everybody finds the pharmacy. For the first half alone, `visibility: 'shared-role'` will do.
import { createKit, type Kit } from 'matrix-identity-kit';
import { memoryStore } from 'matrix-identity-kit/memory';
import { cast } from 'matrix-identity-kit/testing';

const kit: Kit = createKit({
  domain: 'example.org',
  stores: [memoryStore({ identities: cast })],
  directory: {
    async canSee(requester, { roles = [] }) {
      const own = (await kit.profile.get(requester))?.roles ?? [];
      return roles.some((role) => role === 'pharmacy' || own.includes(role));
    },
  },
});
await kit.start();

for (const requester of ['@kim.park:example.org', '@skjaer:example.org']) {
  const { results } = await kit.directory.search({ term: 'leon' }, { requester });
  console.log(`${requester} finds ${results.map(({ displayName }) => displayName).join(', ')}`);
}
await kit.close();
