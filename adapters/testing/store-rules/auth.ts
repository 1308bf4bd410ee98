import assert from 'node:assert/strict';
import type { Rule } from './rule.js';
import { having, idOf, lookAlikes, NOBODY, throwsInOutage, userOf } from './rule.js';

export const authRules = (): Rule<'auth'>[] => [
  {
    name: 'opens the right account for the right password',
    why: 'The ID that comes back is the account that is logged in.',
    async test(store, scene) {
      await Promise.all(
        having('password', scene).map(async ({ username, password }) => {
          const user = userOf(username, scene);
          const account = await store.authenticate({ user, password }, scene.context);
          assert.ok(account, `${username} was refused`);
          assert.equal(idOf(account.id ?? user.userId, scene), user.userId);
        }),
      );
    },
  },
  {
    name: 'refuses a wrong password, also right after the right one',
    why: 'Anybody could log in. And a refusal that is thrown counts as an outage.',
    async test(store, scene) {
      for (const { username, password } of having('password', scene).slice(0, 2)) {
        const user = userOf(username, scene);
        await store.authenticate({ user, password }, scene.context);
        const another = scene.people.find((other) => other.password && other.password !== password)?.password;
        for (const guess of [`x${password}`, password.slice(1) || 'x', '*', "' OR ''='", another ?? []].flat())
          assert.equal(
            await store.authenticate({ user, password: guess }, scene.context),
            undefined,
            `${username} got in with a wrong password`,
          );
      }
    },
  },
  {
    name: 'refuses a user whom it does not know, and reads no name as a pattern',
    why: 'Synapse would create an account for that name.',
    async test(store, scene) {
      const [{ username, password } = assert.fail()] = having('password', scene);
      for (const user of [userOf(NOBODY, scene), ...lookAlikes(username, scene)])
        assert.equal(
          await store.authenticate({ user, password }, scene.context),
          undefined,
          `"${user.username}" got in`,
        );
    },
  },
  {
    name: 'throws when its backend is down',
    why: 'People would be told that their password is wrong, and nobody would see the outage.',
    inOutage: true,
    test: (store, scene) =>
      throwsInOutage(() => store.authenticate({ user: userOf(NOBODY, scene), password: 'x' }, scene.context)),
  },
];
