import assert from 'node:assert/strict';
import type { CallContext } from '../../lib/contracts/call.js';
import type { Mapping, MatrixUser, StoreUser, Threepid } from '../../lib/contracts/people.js';
import type { Store } from '../../lib/contracts/store.js';
import { threepidKey } from '../../lib/matrix/threepid.js';
import { parseUserId, userFromStore } from '../../lib/matrix/user-id.js';
import { cleanProfile, cleanThreepid, resolveId } from '../../lib/stores/person.js';
import type { MemoryIdentity } from '../memory/settings.js';

export const CAPABILITIES = ['auth', 'directory', 'identity', 'profile', 'users'] as const;
export type Capability = (typeof CAPABILITIES)[number];

export interface Scene {
  readonly people: readonly MemoryIdentity[];
  readonly context: Required<Pick<CallContext, 'realm'>> & CallContext;
}

export interface Rule<C extends Capability> {
  readonly name: string;
  readonly why: string;
  /** It is for a store whose backend is down. */
  readonly inOutage?: boolean;
  test(part: NonNullable<Store[C]>, scene: Scene): Promise<void>;
}

const NOBODY = 'zqxnobody';
const SYNTAX = ['*', '%', '_____', '.*', "' OR ''='", '") OR ("1"="1', '*)(objectClass=*', '\\', '$(true)'];
const SAMPLE = 5;

const userOf = (name: string, { context }: Scene): MatrixUser => {
  const user = userFromStore(name, context.realm.domain);
  assert.ok(user, `"${name}" in people is no user name`);
  return user;
};
const idOf = (id: unknown, { context }: Scene): string | undefined => resolveId(id, context.realm)?.userId;
const idsOf = (users: readonly StoreUser[], scene: Scene): (string | undefined)[] =>
  users.map(({ id }) => idOf(id, scene));
const addressesOf = (person: MemoryIdentity, { context }: Scene): readonly Threepid[] =>
  cleanProfile(person, context.realm).threepids ?? [];

/** A few of the people who have a field. A law that had nobody to try would prove nothing. */
function having<K extends keyof MemoryIdentity>(
  field: K,
  { people }: Scene,
): (MemoryIdentity & Required<Pick<MemoryIdentity, K>>)[] {
  const found = people.filter((person) => person[field]?.length);
  assert.ok(found.length > 0, `this law needs somebody in people who has "${field}"`);
  const step = Math.ceil(found.length / SAMPLE);
  return found.filter((_, at) => at % step === 0) as (MemoryIdentity & Required<Pick<MemoryIdentity, K>>)[];
}

/** Names that would match this one if they were read as a pattern or as code. */
const lookAlikes = (name: string, scene: Scene): MatrixUser[] =>
  [`${name.slice(0, -1)}*`, `${name.slice(0, -1)}%`, `${name.slice(0, -1)}_`, `${name}' --`, ...SYNTAX]
    .flatMap((each) => parseUserId(userOf(each.replace(/^@/, ''), scene).userId) ?? [])
    .filter(({ username }) => !scene.people.some((person) => person.username === username));

function pairsOf(mappings: readonly Mapping[], scene: Scene): string[] {
  const pairs = mappings.map(
    ({ threepid, id }) => `${cleanThreepid(threepid, scene.context.realm)?.address ?? '?'} ${idOf(id, scene) ?? '?'}`,
  );
  return [...new Set(pairs)].sort();
}

const mappingsOf = (people: readonly MemoryIdentity[], scene: Scene): Mapping[] =>
  people.flatMap((person) => addressesOf(person, scene).map((threepid) => ({ threepid, id: person.username })));

async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

function assertHolds(actual: readonly (string | undefined)[], wanted: readonly (string | undefined)[]): void {
  const present = new Set(actual);
  assert.deepEqual(wanted.filter((each) => !present.has(each)).slice(0, SAMPLE), [], 'these are missing');
}

const everybody = (scene: Scene): string[] => scene.people.map(({ username }) => userOf(username, scene).userId);
const throwsInOutage = (call: () => Promise<unknown>): Promise<void> =>
  assert.rejects(async () => call(), 'it answered, though its backend is down');

const auth: Rule<'auth'>[] = [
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

const directory: Rule<'directory'>[] = [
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

const identity: Rule<'identity'>[] = [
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

const FIELDS = ['displayName', 'avatarUrl', 'threepids', 'roles'] as const;

const profile: Rule<'profile'>[] = [
  {
    name: 'knows its people, and is right in each field that it gives',
    why: 'Roles decide who sees whom, and the name and addresses are written to the account.',
    async test(store, scene) {
      const plainly = (value: unknown): unknown =>
        Array.isArray(value) ? value.map((each) => JSON.stringify(each)).sort() : value;
      for (const person of having('username', scene)) {
        const answer = await store.getProfile(userOf(person.username, scene), FIELDS, scene.context);
        assert.ok(answer, `${person.username} is unknown`);
        const [given, wanted] = [
          cleanProfile(answer, scene.context.realm),
          cleanProfile({ threepids: [], roles: [], ...person }, scene.context.realm),
        ];
        for (const field of FIELDS)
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
          await store.getProfile(user, FIELDS, scene.context),
          undefined,
          `"${user.username}" has a profile`,
        );
    },
  },
  {
    name: 'throws when its backend is down',
    why: 'A profile that seems complete is used to remove addresses and roles.',
    inOutage: true,
    test: (store, scene) => throwsInOutage(() => store.getProfile(userOf(NOBODY, scene), FIELDS, scene.context)),
  },
];

const users: Rule<'users'>[] = [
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

export function rulesOf<C extends Capability>(capability: C): readonly Rule<C>[] {
  const rules: { readonly [K in Capability]: readonly Rule<K>[] } = { auth, directory, identity, profile, users };
  return rules[capability];
}
