import assert from 'node:assert/strict';
import { cleanProfile } from '../../../lib/stores/person.js';
import { ALL_FIELDS } from '../../../lib/stores/profiles.js';
import { having, lookAlikes, NOBODY, type Rule, throwsInOutage, userOf } from './rule.js';

export const profileRules = (): Rule<'profile'>[] => [
  {
    name: 'knows its people, and is right in each field that it gives',
    why: 'Roles decide who sees whom, and the name and addresses are written to the account.',
    async test(store, scene) {
      const plainly = (value: unknown): unknown =>
        Array.isArray(value) ? value.map((each) => JSON.stringify(each)).sort() : value;
      for (const person of having('username', scene)) {
        const answer = await store.getProfile(userOf(person.username, scene), ALL_FIELDS, scene.context);
        assert.ok(answer, `${person.username} is unknown`);
        const [given, wanted] = [
          cleanProfile(answer, scene.context.realm),
          cleanProfile({ threepids: [], roles: [], ...person }, scene.context.realm),
        ];
        for (const field of ALL_FIELDS)
          if (field in given)
            assert.deepEqual(plainly(given[field]), plainly(wanted[field]), `${field} of ${person.username}`);
      }
    },
  },
  {
    name: 'gives undefined for a user whom it does not know, and reads no name as a pattern',
    why: 'Even an empty profile tells clients that the user exists.',
    async test(store, scene) {
      for (const user of [userOf(NOBODY, scene), ...lookAlikes(scene.people[0]?.username ?? NOBODY, scene)])
        assert.equal(
          await store.getProfile(user, ALL_FIELDS, scene.context),
          undefined,
          `"${user.username}" has a profile`,
        );
    },
  },
  {
    name: 'throws when its backend is down',
    why: 'A profile that seems complete is used to remove addresses and roles.',
    inOutage: true,
    test: (store, scene) => throwsInOutage(() => store.getProfile(userOf(NOBODY, scene), ALL_FIELDS, scene.context)),
  },
];
