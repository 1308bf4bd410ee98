import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { kitWith, rejection, until } from '../../support/harness.js';
import { email, local, never } from '../../support/stores.js';
import { as, fail, PROBE, withStore } from './watched-store.js';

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
    expect(await hr.outcomes()).to.deep.equal({ timeout: 3, skipped: 2 });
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
    expect(await hr.outcomes()).to.deep.equal({ cancelled: 4 });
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
