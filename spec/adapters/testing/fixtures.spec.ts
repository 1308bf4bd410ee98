import { expect } from 'chai';
import { fakeRestBackend, generatePeople, testKit } from '../../../adapters/testing/index.js';
import { call, rejection, using } from '../../support/harness.js';
import { brokenStore, ids, listedStore, local } from '../../support/stores.js';

describe('generated people', () => {
  it('are the same for a seed, and each has a user name of their own', () => {
    const people = generatePeople(5000);
    expect(generatePeople(20)).to.deep.equal(people.slice(0, 20));
    expect(generatePeople(20, { seed: 2 })).not.to.deep.equal(people.slice(0, 20));
    expect(new Set(people.map(({ username }) => username)).size).to.equal(5000);
    const scripts = ['Latin', 'Cyrillic', 'Greek', 'Arabic', 'Devanagari', 'Han', 'Hiragana', 'Hangul'];
    for (const script of scripts)
      expect(
        people.some(({ displayName }) => new RegExp(`\\p{sc=${script}}`, 'u').test(displayName)),
        script,
      ).to.equal(true);
    for (const count of [-1, 1.5, '3']) expect(() => generatePeople(count)).to.throw('whole number');
  });
});

describe('a test kit', () => {
  it('is ready in one line, for calls and over HTTP', async () => {
    const kit = await using(testKit());
    expect(ids(await kit.directory.search({ term: 'marhcand' }))).to.deep.equal(local('leon.marchand'));
    const token = kit.homeserver.signIn('@alice:example.org');
    const search = () =>
      call(`${kit.url}/_matrix/client/v3/user_directory/search`, { token, body: { search_term: 'park' } });
    expect(ids((await search()).body)).to.deep.equal(local('kim.park'));
    kit.homeserver.signOut(token);
    expect((await search()).status).to.equal(401);
  });

  it('holds the stores and people that it is given, and no others', async () => {
    const stores = [listedStore('s', [{ id: 'kim.a' }])];
    const find = async (options) => ids(await (await using(testKit(options))).directory.search({ term: 'kim' }));
    expect(await find({ stores })).to.deep.equal(local('kim.a'));
    expect(await find({ stores, people: [{ username: 'kim.b' }] })).to.deep.equal(local('kim.a', 'kim.b'));
  });

  it('starts with a store that is down, and names a wrong option', async () => {
    const kit = await using(
      testKit({ stores: [{ ...brokenStore(), ...listedStore('s', [() => Promise.reject(new Error('down'))]) }] }),
    );
    expect(kit.log.text('warn')).to.include('s: down');
    expect((await rejection(testKit({ peeple: [] }))).code).to.equal('config');
  });
});

describe('a fake server', () => {
  it('records calls, and misbehaves on the paths that it is told', async () => {
    const backend = await using(fakeRestBackend());
    const ask = async (path) => {
      const options = { method: 'POST', body: '{"limit":1}', signal: AbortSignal.timeout(300) };
      return fetch(backend.url + path, options).then(
        ({ status }) => status,
        ({ name }) => name,
      );
    };
    const outcomes = [];
    for (const behaviour of ['fail', 'rate-limit', 'hang', 'drop']) {
      backend.behave(behaviour, '/users');
      outcomes.push(await ask('/users'));
    }
    expect([...outcomes, await ask('/other')]).to.deep.equal([500, 429, 'TimeoutError', 'TypeError', 404]);
    expect(backend.calls.at(0)).to.deep.include({ method: 'POST', path: '/users', body: { limit: 1 } });
  });
});
