import type { StoreUser } from '../../../lib/contracts/people.js';
import type { Rule } from './rule.js';
import { assertHolds, collect, everybody, idOf, idsOf, throwsInOutage, userOf } from './rule.js';

export const usersRules = (): Rule<'users'>[] => [
  {
    name: 'lists everybody, with their name',
    why: 'Whoever is missing from a finished listing is removed from the index.',
    async test(store, scene) {
      const listed = await collect(store.list(scene.context));
      assertHolds(idsOf(listed, scene), everybody(scene));
      assertHolds(
        listed.map(({ id, displayName }) => `${idOf(id, scene) ?? '?'} ${displayName ?? ''}`),
        scene.people.map(({ username, displayName }) => `${userOf(username, scene).userId} ${displayName ?? ''}`),
      );
    },
  },
  {
    name: 'starts each listing afresh, whatever became of the last',
    why: 'The kit lists again every few minutes, and may drop a listing halfway.',
    async test(store, scene) {
      const dropped = store.list(scene.context)[Symbol.asyncIterator]();
      await dropped.next();
      await dropped.return?.();
      for (const listed of await Promise.all([1, 2].map(() => collect(store.list(scene.context)))))
        assertHolds(idsOf(listed, scene), everybody(scene));
    },
  },
  {
    name: 'throws or goes on to the end when it is cancelled',
    why: 'A listing that ends quietly passes for a complete one.',
    async test(store, scene) {
      const controller = new AbortController();
      const listed: StoreUser[] = [];
      try {
        for await (const user of store.list({ ...scene.context, signal: controller.signal })) {
          listed.push(user);
          controller.abort();
        }
      } catch (error) {
        if (controller.signal.aborted) return;
        throw error;
      }
      assertHolds(idsOf(listed, scene), everybody(scene));
    },
  },
  {
    name: 'throws when its backend is down',
    why: 'An empty listing would empty the index.',
    inOutage: true,
    test: (store, scene) => throwsInOutage(() => collect(store.list(scene.context))),
  },
];
