import { expect } from 'chai';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { call, until } from '../support/harness.js';
import { COMMAND, launch, runCommand } from '../support/process.js';
import { ids, local } from '../support/stores.js';
import { matrixClient, Stage } from './services.js';

describe('moving search from a real Synapse to a real OpenSearch', () => {
  const CROWD = 4000;
  let stage, synapse, engine, backend, settings, config, token, kit;
  const search = async (term, server = kit) =>
    (await call(`${server.url}/_matrix/client/v3/user_directory/search`, { token, body: { search_term: term } })).body;
  const reindex = async (...flags) => {
    const { status, stdout, stderr } = await runCommand(['reindex', '--json', '-c', config, ...flags]);
    expect(status, stderr).to.equal(0);
    return { ...JSON.parse(stdout), stderr };
  };
  const documents = async (name) => {
    await call(`${engine.url}/${name}/_refresh`);
    return (await call(`${engine.url}/${name}/_count`, { method: 'GET' })).body.count ?? 0;
  };
  const setUser = (name, body) => synapse.account(settings.homeserver.adminToken, name, body);

  /** Kills a reindex once it has written some documents, but not all. */
  async function killHalfway(name, ...flags) {
    backend.calls.length = 0;
    backend.behave({ delay: 400 }, '/users');
    const run = await stage.keep(launch(process.execPath, [COMMAND, 'reindex', '-c', config, ...flags]));
    // The later pages never come, so it cannot finish while the engine is slow to show the first ones.
    await run.ready(() => backend.calls.some(({ body }) => body?.from), 60_000);
    backend.behave('hang', '/users');
    await run.ready(async () => (await documents(name)) > 0, 60_000);
    await run.stop('SIGKILL');
    backend.behave('ok');
    expect(await documents(name)).to.be.within(1, CROWD - 1);
  }

  before(async () => {
    stage = new Stage();
    [synapse, engine] = await Promise.all([
      stage.searchableSynapse({ allow_guest_access: true }),
      stage.engine('opensearch'),
    ]);
    const adminToken = await synapse.register('admin', { admin: true });
    token = await synapse.register('alice');
    await synapse.register('u1', { displayname: 'Léon Marchand' });
    for (const name of ['left', 'locked']) await synapse.register(name, { displayname: 'Leon Gone' });
    await synapse.register('helpdesk', { displayname: 'Leon Gone', userType: 'support' });
    const guest = (await matrixClient({ baseUrl: synapse.url }).registerGuest()).user_id;

    const closed = ['left', 'locked', 'helpdesk', guest].map((username) => ({ username, displayName: 'Leon Gone' }));
    backend = await stage.keep(
      fakeRestBackend({
        people: [...closed, ...Array.from({ length: CROWD }, (_, at) => ({ username: `staff${at}` }))],
      }),
    );
    settings = {
      homeserver: { url: synapse.url, adminToken, indexUsers: true },
      index: { engine: 'opensearch', url: engine.url, name: 'people', refresh: '1h' },
      directory: { rateLimit: false, timeout: '20s' },
      rest: { enabled: true, host: backend.url, timeout: '1m', endpoints: { list: '/users' } },
    };
    config = stage.config(settings);
    await setUser('left', { deactivated: true });
    await setUser('locked', { locked: true });
  });
  after(() => stage.close());

  it('resumes a first run that was killed, with a progress bar, and then has nothing to do', async () => {
    await killHalfway('people');
    const { sources, stderr } = await reindex();
    expect(sources.map(({ store, listed }) => [store, listed])).to.deep.equal([
      ['rest', CROWD + 4],
      ['homeserver', 7],
    ]);
    expect(sources[0].changed).to.be.within(1, CROWD - 1);
    expect(stderr).to.match(/homeserver \[#+\] 100%/);
    expect((await reindex()).sources.map(({ changed, removed }) => changed + removed)).to.deep.equal([0, 0]);
  });

  it('answers at once, as Synapse cannot, and hides closed accounts though the store lists them', async () => {
    kit = await stage.kit(settings);
    expect(await search('leon')).to.deep.equal({
      limited: false,
      results: [{ user_id: '@u1:example.org', display_name: 'Léon Marchand' }],
    });
    expect(ids(await search('leon', synapse))).to.deep.equal([]);
  });

  it('hides them from a live store too', async () => {
    const live = await stage.kit({ ...settings, rest: { ...settings.rest, index: false } });
    expect(ids(await search('gone', live))).to.deep.equal([]);
    await live.stop();
  });

  it('follows changes in Synapse on a later run', async () => {
    await setUser('locked', { locked: false });
    await setUser('u1', { displayname: 'Léon Dupont' });
    expect((await reindex()).sources.map(({ changed }) => changed)).to.deep.equal([0, 2]);
    expect([ids(await search('gone')), ids(await search('leon dupont'))]).to.deep.equal([local('locked'), local('u1')]);
  });

  it('loses nobody, and never stops answering, when a full rebuild is killed halfway and run again', async () => {
    let done = false;
    const answers = new Set();
    const searching = (async () => {
      while (!done)
        answers.add(
          JSON.stringify(
            [await search(`staff${CROWD - 1}`), await search('leon dupont')].map((body) => [ids(body), body.limited]),
          ),
        );
    })();
    try {
      await killHalfway('people-next', '--full');
      const { rebuilt, sources } = await reindex();
      expect([rebuilt, sources[0].changed < CROWD]).to.deep.equal([true, true]);
    } finally {
      done = true;
      await searching;
    }
    expect([...answers]).to.deep.equal([
      JSON.stringify([
        [local(`staff${CROWD - 1}`), false],
        [local('u1'), false],
      ]),
    ]);
    expect([await documents('people'), await documents('people-1')]).to.deep.equal([CROWD + 7, 0]);
  });

  it("names a token that is not an admin's", async () => {
    const { status, stderr } = await runCommand([
      'reindex',
      '-c',
      stage.config({ ...settings, rest: {}, homeserver: { ...settings.homeserver, adminToken: token } }),
    ]);
    expect(status).to.equal(1);
    expect(stderr).to.include("homeserver.adminToken must be a server admin's").and.not.include(token);
  });

  it('falls back to the store and Synapse when the engine dies, and goes back with one line', async () => {
    await engine.stop();
    const back = await stage.kit({ ...settings, index: { ...settings.index, enabled: false } });
    await until(async () => ids(await search('dupont', synapse)).length > 0);
    for (const [server, limited] of [
      [kit, true],
      [back, false],
    ]) {
      const [fromSynapse, fromStore] = [await search('dupont', server), await search(`staff${CROWD - 1}`, server)];
      expect([ids(fromSynapse), ids(fromStore), fromSynapse.limited]).to.deep.equal([
        local('u1'),
        local(`staff${CROWD - 1}`),
        limited,
      ]);
    }
  });
});
