import { expect } from 'chai';
import { memoryStore } from '../../../adapters/memory/index.js';
import { cast, storeLaws } from '../../../adapters/testing/index.js';
import { rejection } from '../../support/harness.js';

const sound = () => memoryStore({ identities: cast });

describe('each law of a store', () => {
  const asPattern = (text) => new RegExp(`^${text.replace(/[^\w@.*]/g, '').replaceAll('*', '.*')}$`);
  const matched = (user) => cast.find(({ username }) => asPattern(user.username).test(username));
  const nothing = async function* () {};

  /** For each law, a store that breaks it, made from the same part of a sound one. */
  const FAULTS = {
    'auth opens the right': (real) => ({
      authenticate: async (...args) => (await real.authenticate(...args)) && { id: 'admin' },
    }),
    'auth refuses a wrong': (real) => {
      const sessions = new Map();
      return {
        authenticate: async (given, context) =>
          sessions
            .set(given.user.userId, sessions.get(given.user.userId) ?? (await real.authenticate(given, context)))
            .get(given.user.userId),
      };
    },
    'auth refuses a user': () => ({
      authenticate: async ({ user, password }) => (matched(user)?.password === password ? {} : undefined),
    }),
    'auth throws': () => ({ authenticate: async () => undefined }),
    'directory finds people': (real) => ({
      search: (query, context) => real.search({ ...query, term: query.term.replace(/\P{ASCII}/gu, '') }, context),
    }),
    'directory finds nobody': (real) => ({
      search: (query, context) => real.search({ ...query, term: query.term.replace('%', 'kim') }, context),
    }),
    'directory says so': (real) => ({
      search: async (...args) => ({ ...(await real.search(...args)), limited: false }),
    }),
    'directory throws': () => ({ search: async () => ({ users: [], limited: false }) }),
    'identity gives the owner': (real) => ({
      lookup: (threepids, context) => real.lookup(threepids.slice(0, 1), context),
    }),
    'identity leaves out': () => ({
      lookup: async (asked) =>
        asked.flatMap((threepid) =>
          cast
            .filter(({ threepids }) => threepids[0].address.includes(threepid.address))
            .map(({ username }) => ({ threepid, id: username })),
        ),
    }),
    'identity lists every': (real) => ({ ...real, list: nothing }),
    'identity throws': () => ({ lookup: () => Promise.reject(new Error('down')), list: nothing }),
    'profile knows its': (real) => ({
      getProfile: async (...args) => ({ ...(await real.getProfile(...args)), roles: ['admin'] }),
    }),
    'profile gives undefined': (real) => ({ getProfile: async (...args) => (await real.getProfile(...args)) ?? {} }),
    'profile throws': () => ({ getProfile: async () => undefined }),
    'users lists everybody': () => ({
      async *list() {
        yield* cast.slice(0, -1).map(({ username, displayName }) => ({ id: username, displayName }));
      },
    }),
    'users starts each': (real) => {
      const only = real.list();
      return { list: () => only };
    },
    'users throws or goes': (real) => ({
      async *list({ signal }) {
        for await (const user of real.list()) if (!signal.aborted) yield user;
      },
    }),
    'users throws when': () => ({ list: nothing }),
  };

  for (const { name, why } of storeLaws({ create: sound, createBroken: sound })) {
    it(`fails a store that breaks it, and says why: ${name}`, async () => {
      const [, fault] = Object.entries(FAULTS).find(([start]) => name.startsWith(start));
      const [capability] = name.split(' ');
      const create = () => ({ name: 'faulty', [capability]: fault(sound()[capability]) });
      const error = await rejection(
        storeLaws({ create, createBroken: create })
          .find((law) => law.name === name)
          .run(),
      );
      expect(error.cause.code).to.equal('ERR_ASSERTION');
      expect(error.message).to.include(why);
    });
  }

  it('fails, rather than pass for want of anything to try', async () => {
    const [first] = storeLaws({ create: () => ({ name: 'empty' }) });
    expect((await rejection(first.run())).message).to.include('the store has no "auth"');
    const [second] = storeLaws({ create: sound, people: [{ username: 'kim.park' }] });
    expect((await rejection(second.run())).message).to.include('needs somebody in people who has "password"');
    for (const capabilities of [[], ['login']])
      expect(() => storeLaws({ create: sound, capabilities })).to.throw('one or more of auth');
  });
});
