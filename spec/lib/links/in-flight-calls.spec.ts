import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { kitWith, rejection } from '../../support/harness.js';
import { never } from '../../support/stores.js';
import { as, withStore } from './watched-store.js';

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
