import 'reflect-metadata';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { container } from 'tsyringe';
import { memoryStore } from '../../adapters/memory/index.js';
import { cast, recordingLogger } from '../../adapters/testing/index.js';
import { ConfigError, createKit, tokens, UnavailableError } from '../../lib/index.js';
import { kitWith, later, rejection } from '../support/harness.js';
import { launch } from '../support/process.js';
import { brokenStore, fixedStore, ids, local, never } from '../support/stores.js';

describe('createKit', () => {
  it('names everything that is wrong with its options at once', () => {
    const create = () => createKit({ domain: 'https://x', stores: [{ auth: {} }], directory: { hid: [] } });
    expect(create).to.throw(ConfigError, /"domain" must be.*\n.*Did you mean "hide".*\n.*"stores.0" must be a store/);
  });

  it('takes parts from a container, and registers its services there', async () => {
    const own = container.createChildContainer();
    const log = recordingLogger();
    own.register(tokens.store, { useValue: brokenStore() });
    own.register(tokens.store, { useFactory: () => memoryStore({ identities: cast }) });
    own.register(tokens.logger, { useValue: log });
    const kit = createKit({
      domain: 'example.org',
      container: own,
      stores: [fixedStore('first', [{ id: 'kim.park', displayName: 'Kim' }])],
    });

    const { results } = await own.resolve(tokens.directory).search({ term: 'kim park' });
    expect(results).to.deep.equal([{ userId: '@kim.park:example.org', displayName: 'Kim' }]);
    expect(log.text('warn')).to.include('broken: it is down');
    for (const name of ['auth', 'identity', 'profile']) expect(own.resolve(tokens[name])).to.equal(kit[name]);
  });

  it("does not see what is registered on tsyringe's global container, nor register anything there", async () => {
    container.register(tokens.store, { useValue: memoryStore({ identities: cast }) });
    // Not reset(), which would also forget what other libraries of the tests have registered.
    later(() => container._registry.setAll(tokens.store, []));
    expect(ids(await kitWith({}).directory.search({ term: 'kim' }))).to.deep.equal([]);
    expect(container.isRegistered(tokens.directory)).to.equal(false);
  });

  it('keeps two kits apart', async () => {
    const store = fixedStore('shared', [{ id: 'kim' }]);
    const [one, other] = [kitWith({ stores: [store] }), kitWith({ domain: 'other.example', stores: [store] })];
    await one.close();
    expect(ids(await other.directory.search({ term: 'kim' }))).to.deep.equal(local('@kim:other.example'));
  });

  it('numbers stores that share a name', async () => {
    const kit = kitWith({ stores: [{ name: 'hr' }, brokenStore('hr')] });
    expect(await rejection(kit.profile.get('@kim:example.org'))).to.include({ store: 'hr-2', code: 'unavailable' });
  });

  it('starts and closes each store once, even when another fails to', async () => {
    const events = [];
    const fail = () => Promise.reject(new Error('stuck'));
    const hooks = { start: async () => events.push('start'), close: async () => events.push('close') };
    const kit = kitWith({
      stores: [
        { name: 'a', start: fail, close: fail },
        { name: 'b', ...hooks },
      ],
    });
    for (const step of [kit.start, kit.start, kit.close, kit.close]) await step();
    expect(events).to.deep.equal(['start', 'close']);
    expect(kit.log.text('warn')).to.equal('a: stuck\na: could not be closed: stuck');
    expect(await rejection(kit.start())).to.include({ code: 'closed' });
  });

  it('ends the calls in flight when it closes', async () => {
    const kit = kitWith({ stores: [{ name: 'slow', auth: { authenticate: never } }] });
    const login = rejection(kit.auth.authenticate({ user: 'kim', password: 'x' }));
    await new Promise(setImmediate);
    await kit.close();
    expect(await login).to.be.instanceOf(UnavailableError);
  });

  it('lets the process exit after close, from the built package, under require too', async () => {
    const script = `
      const { createKit } = require('matrix-identity-kit');
      const { restStore } = require('matrix-identity-kit/rest');
      const { fakeRestBackend } = require('matrix-identity-kit/testing');
      fakeRestBackend().then(async (backend) => {
        const kit = createKit({ domain: 'example.org', stores: [restStore({ host: backend.url, timeout: '1h' })] });
        await kit.start();
        console.log((await kit.directory.search({ term: 'park' })).results[0].userId);
        backend.behave('hang');
        kit.profile.get('kim').catch(() => {});
        await kit.close();
        await backend.close();
      });`;
    const run = launch(process.execPath, ['--input-type=commonjs', '-e', script]);
    later(run.stop);
    expect([await run.exited, run.stdout]).to.deep.equal([0, '@kim.park:example.org\n']);
  });

  it('reports the version of its package', async () => {
    const response = await kitWith({}).fetch(new Request('http://kit/version'));
    expect((await response.json()).server.version).to.equal(JSON.parse(readFileSync('package.json', 'utf8')).version);
  });
});
