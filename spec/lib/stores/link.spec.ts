import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { email, fixedStore, ids, kitWith, local, never, rejection, until } from '../../support/harness.js';

const PROBE = 'matrix-identity-kit-probe';
const as = (name) => ({ requester: `@${name}:example.org` });

/** A kit with a sound store, and one that does with each search by name what `hr.answer` says. */
function withStore(answer) {
  const hr = { answer, asked: [] };
  async function search({ by, term }, context) {
    if (by !== 'name') return { users: [], limited: false };
    hr.asked.push({ term, ...context });
    await hr.answer(term, context);
    return { users: [{ id: 'kim' }], limited: false };
  }
  const kit = kitWith({
    stores: [{ name: 'hr', directory: { search } }, fixedStore('other', [{ id: 'other' }])],
    directory: { timeout: 150 },
    server: { internal: { secret: 's' } },
  });
  const metrics = async () =>
    (await kit.fetch(new Request('http://kit/metrics', { headers: { authorization: 'Bearer s' } }))).text();
  return Object.assign(hr, {
    kit,
    finds: async (term, options) => ids(await kit.directory.search({ term }, options)).includes('@kim:example.org'),
    isOpen: async () => /breaker_open\{.* 1/.test(await metrics()),
    probes: () => hr.asked.filter(({ term }) => term === PROBE),
  });
}
const fail = () => Promise.reject(new Error('refused'));

describe('a circuit breaker', () => {
  it('stops asking a store that hangs, and recovers with no traffic', async () => {
    const hr = withStore(never);
    for (const term of ['a', 'b', 'c']) await hr.finds(term);
    await until(hr.isOpen);
    await hr.finds('trial');
    expect(await hr.kit.directory.search({ term: 'skipped' })).to.deep.equal({
      results: [{ userId: local('other')[0] }],
      limited: true,
    });
    expect(hr.asked.map(({ term }) => term)).not.to.include('skipped');
    hr.answer = () => {};
    await until(async () => !(await hr.isOpen()));
    expect(await hr.finds('kim')).to.equal(true);
    expect(hr.kit.log.text('warn')).to.equal('hr: no answer within 150 ms');
    expect(hr.kit.log.text('info')).to.equal('hr: search by name works again');
  });

  const badInput = {
    hangs: (term) => term.startsWith('bad') && never(),
    fails: (term) => term.startsWith('bad') && fail(),
    'fails, as does any call without a requester': (term, { requester }) =>
      (term.startsWith('bad') || !requester) && fail(),
    'fails slowly, as does any term that matches nobody': async (term) => (await sleep(110), term !== 'kim' && fail()),
  };
  for (const [what, answer] of Object.entries(badInput)) {
    it(`stays closed for others while one user's input ${what}`, async () => {
      const hr = withStore(answer);
      for (let round = 0; round < 3; round++) {
        await Promise.all(Array.from({ length: 10 }, (_, at) => hr.finds(`bad${at}`, as('mallory'))));
        await sleep(20);
        expect(await hr.finds('kim', as('alice'))).to.equal(true);
      }
      expect(hr.probes().map(({ requester }) => requester))
        .to.have.length.above(0)
        .and.not.include('@mallory:example.org');
    });
  }

  it('pauses a store that fails at once for several users, and tries it again though it refuses the probe', async () => {
    const hr = withStore(fail);
    for (const name of ['a', 'b', 'c']) await hr.finds('kim', as(name));
    await until(hr.isOpen);
    hr.answer = (term) => term === PROBE && fail();
    expect(await hr.finds('kim', as('a'))).to.equal(false);
    await until(() => hr.finds('kim', as('a')));
  });

  it('learns that a backend hangs on the probe alone, and is then not opened by one user', async () => {
    const hr = withStore((term) => term !== 'kim' && never());
    const bad = () => Promise.all(['a', 'b', 'c'].map((term) => hr.finds(term, as('mallory'))));
    await bad();
    await until(hr.isOpen);
    await bad();
    await until(() => hr.finds('kim', as('alice')));
    await until(async () => (await bad(), hr.probes().length > 3));
    expect(await hr.finds('kim', as('alice'))).to.equal(true);
  });

  it('opens when two users get no answer though the probe does, and closes when a call works', async () => {
    const hr = withStore((term) => term !== PROBE && never());
    for (const name of ['a', 'b', 'a']) await hr.finds('kim', as(name));
    await until(hr.isOpen);
    hr.answer = () => {};
    await until(() => hr.finds('kim', as('a')), 5000);
  });

  it('is not opened by clients that hang up', async () => {
    const hr = withStore(never);
    for (const term of ['a', 'b', 'c', 'd']) await rejection(hr.finds(term, { signal: AbortSignal.timeout(5) }));
    expect([hr.probes(), hr.kit.log.text('warn')]).to.deep.equal([[], '']);
  });

  it('turns a skipped lookup or profile into an outage, and never makes up a login', async () => {
    const calls = [];
    const hang = (kind) => () => (calls.push(kind), never());
    const store = {
      name: 's',
      timeout: 20,
      auth: { authenticate: hang('login') },
      identity: { lookup: hang('lookup') },
      profile: { getProfile: hang('profile') },
    };
    const kit = kitWith({ stores: [store] });
    for (let round = 0; round < 6; round++) {
      const asking = [
        kit.auth.authenticate({ user: 'kim', password: 'x' }),
        kit.identity.lookup([email('a@b')]),
        kit.profile.get('kim'),
      ];
      for (const error of await Promise.all(asking.map(rejection))) expect(error.code).to.equal('unavailable');
    }
    const count = (kind) => calls.filter((each) => each === kind).length;
    expect(count('login')).to.equal(6);
    await until(async () => {
      const before = calls.length;
      await Promise.all([kit.identity.lookup([email('a@b')]), kit.profile.get('kim')].map(rejection));
      return calls.length === before;
    });
  });
});

describe('identical calls in flight', () => {
  it('are merged for one requester, and never across requesters or once they have ended', async () => {
    const hr = withStore(() => sleep(10));
    expect(await Promise.all([as('a'), as('a'), as('b'), {}].map((who) => hr.finds('kim', who)))).to.deep.equal([
      true,
      true,
      true,
      true,
    ]);
    await hr.finds('kim', as('a'));
    expect(hr.asked.map(({ requester }) => requester?.[1])).to.deep.equal(['a', 'b', undefined, 'a']);
  });

  it('are cancelled only when the last caller has left', async () => {
    const hr = withStore(never);
    const callers = [new AbortController(), new AbortController()];
    const searches = callers.map(({ signal }) => rejection(hr.finds('kim', { signal })));
    const states = [];
    for (const [at, caller] of callers.entries()) {
      caller.abort();
      expect((await searches[at]).name).to.equal('AbortError');
      states.push(hr.asked[0].signal.aborted);
    }
    hr.answer = () => {};
    expect([states, await hr.finds('kim'), hr.asked.length]).to.deep.equal([[false, true], true, 2]);
  });

  it('never include logins', async () => {
    let count = 0;
    const kit = kitWith({ stores: [{ name: 's', auth: { authenticate: async () => void count++ } }] });
    await Promise.all([1, 2].map(() => kit.auth.authenticate({ user: 'kim', password: 'x' })));
    expect(count).to.equal(2);
  });
});

describe("a store's failures", () => {
  it('are logged a few times a minute when it flaps', async () => {
    const hr = withStore((term) => term === 'bad' && fail());
    for (let round = 0; round < 50; round++) for (const term of ['bad', 'kim']) await hr.finds(term);
    expect(['warn', 'info'].map((level) => hr.kit.log.text(level).split('\n').length)).to.deep.equal([5, 5]);
  });

  it('are logged without the term or the address that they echo', async () => {
    const hr = withStore((term, { logger }) => {
      logger.warn(`GET /find?q=${encodeURIComponent(term)}&${new URLSearchParams({ r: term })}`);
      throw new Error(`no "${term.toUpperCase()}" at hr.example.org`);
    });
    await hr.finds('Léon (HR)');
    const kit = kitWith({
      stores: [
        { name: 's', identity: { lookup: async ([{ address }]) => Promise.reject(new Error(`bad ${address}.`)) } },
      ],
    });
    expect((await rejection(kit.identity.lookup([email('kim@corp.example')]))).message).to.equal('s: bad ….');
    expect(hr.kit.log.text()).to.equal('GET /find?q=…&r=…\nhr: no "…" at hr.example.org');
  });
});
