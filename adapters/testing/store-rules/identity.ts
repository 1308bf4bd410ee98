import assert from 'node:assert/strict';
import { threepidKey } from '../../../lib/matrix/threepid.js';
import type { Rule } from './rule.js';
import { assertHolds, collect, having, mappingsOf, NOBODY, pairsOf, throwsInOutage } from './rule.js';

export const identityRules = (): Rule<'identity'>[] => [
  {
    name: 'gives the owner of each address, asked alone or with others',
    why: 'An invite goes to whoever it names. Addresses arrive in canonical form, however they are stored.',
    async test(store, scene) {
      const wanted = mappingsOf(having('threepids', scene), scene);
      for (const some of [wanted.slice(0, 1), wanted]) {
        const found = await store.lookup(
          some.map(({ threepid }) => threepid),
          scene.context,
        );
        assert.deepEqual(pairsOf(found, scene), pairsOf(some, scene));
      }
    },
  },
  {
    name: 'leaves out an address that nobody has, and reads none as a pattern',
    why: 'A near miss invites the wrong person into a private room.',
    async test(store, scene) {
      const all = mappingsOf(scene.people, scene).map(({ threepid }) => threepid);
      const { medium, address } = all[0] ?? assert.fail('this law needs somebody in people who has "threepids"');
      const misses = [
        NOBODY + address,
        address.slice(1),
        address.slice(0, -1),
        ...['*', '%', '_'].map((sign) => sign + address.slice(1)),
      ]
        .map((each) => ({ medium, address: each }))
        .filter((miss) => !all.some((known) => threepidKey(known) === threepidKey(miss)));
      for (const asked of [[], ...misses.map((miss) => [miss]), misses])
        assert.deepEqual(await store.lookup(asked, scene.context), []);
    },
  },
  {
    name: 'lists every address, if it lists any',
    why: 'Hashed lookup knows only what the listing gave.',
    async test(store, scene) {
      if (store.list)
        assertHolds(
          pairsOf(await collect(store.list(scene.context)), scene),
          pairsOf(mappingsOf(scene.people, scene), scene),
        );
    },
  },
  {
    name: 'throws when its backend is down',
    why: '"No match" makes a client send the address on to somebody else.',
    inOutage: true,
    async test(store, { context }) {
      await throwsInOutage(() => store.lookup([{ medium: 'email', address: `${NOBODY}@corp.example` }], context));
      const list = store.list?.bind(store);
      if (list) await throwsInOutage(() => collect(list(context)));
    },
  },
];
