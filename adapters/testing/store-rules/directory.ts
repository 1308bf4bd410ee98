import assert from 'node:assert/strict';
import type { Rule } from './rule.js';
import { assertHolds, having, idsOf, NOBODY, SYNTAX, throwsInOutage, userOf } from './rule.js';

export const directoryRules = (): Rule<'directory'>[] => [
  {
    name: 'finds people by their whole name',
    why: 'It is the least that a search must do; the kit ranks only what it is given.',
    async test(store, scene) {
      for (const { username, displayName } of having('displayName', scene)) {
        const { users } = await store.search({ by: 'name', term: displayName, limit: 1000 }, scene.context);
        assertHolds(idsOf(users, scene), [userOf(username, scene).userId]);
      }
    },
  },
  {
    name: 'finds nobody for a term that matches nobody, and reads no term as a pattern',
    why: 'The kit keeps every row, so one character would list the whole organisation.',
    async test(store, scene) {
      const known = JSON.stringify(scene.people);
      for (const by of ['name', 'threepid'] as const) {
        for (const term of [NOBODY, ...SYNTAX.map((each) => (/\w{2}/.test(each) ? `${NOBODY}${each}` : each))]) {
          if (known.includes(term)) continue;
          const { users } = await store.search({ by, term, limit: 10 }, scene.context);
          const strays = users.filter(({ id, displayName = '' }) => !`${id} ${displayName}`.includes(term));
          assert.deepEqual(idsOf(strays, scene), [], `the ${by} "${term}" found somebody`);
        }
      }
    },
  },
  {
    name: 'says so when it leaves matches out',
    why: 'Without `limited`, a client tells its user that there is nobody else.',
    async test(store, scene) {
      const terms = having('displayName', scene).flatMap(({ displayName }) => [displayName, displayName.slice(0, 3)]);
      for (const term of terms) {
        const [few, many] = await Promise.all(
          [1, 1000].map((limit) => store.search({ by: 'name', term, limit }, scene.context)),
        );
        assert.ok(
          few && many && (few.limited || few.users.length >= many.users.length),
          `"${term}" was cut without limited: true`,
        );
      }
    },
  },
  {
    name: 'throws when its backend is down',
    why: 'The results would pass for complete, and nobody would see the outage.',
    inOutage: true,
    test: (store, scene) => throwsInOutage(() => store.search({ by: 'name', term: NOBODY, limit: 10 }, scene.context)),
  },
];
