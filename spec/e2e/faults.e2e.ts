import { hash } from 'node:crypto';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { cast } from '../../adapters/testing/index.js';
import { call, later, until } from '../support/harness.js';
import { relay } from '../support/relay.js';
import { ids, local } from '../support/stores.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

const FAULT_MS = 5000;
const BACKEND = `
  import { connect, createServer } from 'node:net';
  import { fakeRestBackend } from ${JSON.stringify(`file://${resolve('dist/adapters/testing/index.js')}`)};
  const { port } = new URL((await fakeRestBackend()).url);
  createServer((near) => near.on('error', () => {}).pipe(connect(port, '127.0.0.1').on('error', () => near.destroy())).pipe(near)).listen(process.argv[1], '127.0.0.1');`;

describe('the kit under steady load', () => {
  let stage;
  before(() => (stage = new Stage()));
  after(() => stage.close());

  it('gives no wrong answer while the backend, the homeserver and the engine each fail in four ways', async () => {
    const port = await freePort();
    const backendUrl = `http://127.0.0.1:${port}`;
    const parts = {
      backend: Object.assign(
        await stage.start(process.execPath, ['--input-type=module', '-e', BACKEND, port], backendUrl),
        { url: backendUrl },
      ),
      homeserver: await stage.synapse(),
      engine: await stage.engine('opensearch'),
    };
    const relays = {};
    for (const [name, { url }] of Object.entries(parts)) relays[name] = await relay(new URL(url).port);
    const at = (name) => `http://127.0.0.1:${relays[name].port}`;
    const kit = await stage.kit({
      server: { internal: { secret: 's' } },
      homeserver: { url: at('homeserver'), timeout: '1s', tokenCache: '1s' },
      directory: { visibility: 'shared-role', timeout: '1s', rateLimit: false },
      index: { engine: 'opensearch', url: at('engine'), timeout: '1s', refresh: '2s' },
      hashing: { algorithms: ['sha256', 'none'] },
      identity: { rateLimit: false },
      rest: { enabled: true, host: at('backend'), timeout: '1s', endpoints: { list: '/users' } },
    });

    await kit.ready(() => /rest: indexed/.test(kit.stdout + kit.stderr), 60_000);
    const token = await parts.homeserver.register('kim.park');
    const openId = await call(
      `${parts.homeserver.url}/_matrix/client/v3/user/@kim.park:example.org/openid/request_token`,
      { token, body: {} },
    );
    // The kit gives the homeserver a second, which one that has just started may miss.
    const identity = await until(
      async () => (await call(`${kit.url}/_matrix/identity/v2/account/register`, { body: openId.body })).body.token,
      60_000,
    );
    const pepper = (await call(`${kit.url}/_matrix/identity/v2/hash_details`, { method: 'GET', token: identity })).body
      .lookup_pepper;
    const visible = local(...cast.filter(({ roles }) => roles.includes('radiology')).map(({ username }) => username));
    const ask = (path, as, body) => call(kit.url + path, { method: body ? 'POST' : 'GET', token: as, body });
    async function lookUp(algorithm, address) {
      const { status, body } = await ask('/_matrix/identity/v2/lookup', identity, {
        algorithm,
        pepper,
        addresses: [address],
      });
      return status === 503 ? 'down' : body.mappings?.[address] === '@skjaer:example.org' || { status, body };
    }
    /** Each gives true for the whole answer, `down` for an honest outage, and anything else for a wrong answer. */
    const questions = {
      async search() {
        const { status, body } = await ask('/_matrix/client/v3/user_directory/search', token, { search_term: 'leon' });
        if (status !== 200) return status === 502 ? 'down' : { status, body };
        if (ids(body).some((id) => !visible.includes(id))) return body;
        return body.limited ? 'down' : ids(body).join() === '@leonard.okafor:example.org' || body;
      },
      async login() {
        const { status, body } = await ask('/_matrix-internal/identity/v1/check_credentials', 's', {
          user: { id: 'skjaer', password: 'skjaer-password' },
        });
        return status === 503 ? 'down' : body.auth?.success === true || { status, body };
      },
      async hiddenProfile() {
        const { status, body } = await ask('/_matrix/client/v3/profile/@skjaer:example.org', token);
        return status === 502 ? 'down' : status === 404 || { status, body };
      },
      async visibleProfile() {
        const { status, body } = await ask('/_matrix/client/v3/profile/@leonard.okafor:example.org', token);
        return status === 502 ? 'down' : body.displayname === 'Leonard Okafor' || { status, body };
      },
      plainLookup: () => lookUp('none', 'skjaer@corp.example email'),
      hashedLookup: () => lookUp('sha256', hash('sha256', `skjaer@corp.example email ${pepper}`, 'base64url')),
    };

    const [wrong, outages] = [[], new Set()];
    let [phase, isOver] = ['start', false];
    const load = Object.entries(questions).map(async ([name, question]) => {
      while (!isOver) {
        const outcome = await question().catch(({ message }) => ({ message }));
        if (outcome === 'down') outages.add(phase);
        else if (outcome !== true) wrong.push(JSON.stringify({ phase, name, outcome }));
        await sleep(25);
      }
    });
    later(() => ((isOver = true), Promise.all(load)));
    let latest;
    const isWhole = async () =>
      (latest = await Promise.all(Object.values(questions).map((question) => question()))).every(
        (outcome) => outcome === true,
      );
    const recovered = () =>
      until(isWhole, 60_000).catch(() =>
        expect.fail(`after "${phase}": ${JSON.stringify(latest)}\n${kit.stderr.slice(-2000)}`),
      );

    await recovered();
    for (const name of Object.keys(parts)) {
      for (const fault of ['killed', 'hang', 'slow', 'rubbish']) {
        phase = `${name} ${fault}`;
        if (fault === 'killed') await parts[name].stop('SIGKILL');
        else relays[name].mode = fault;
        // A slow part is first within the kit's time limits, and then past them.
        for (relays[name].delay of [400, 1300]) await sleep(FAULT_MS / 2);
        await until(() => outages.has(phase), 60_000).catch(() => expect.fail(`"${phase}" was not felt`));
        if (fault === 'killed') await parts[name].again();
        relays[name].mode = 'pass';
        await recovered();
      }
    }
    expect([...new Set(wrong)]).to.deep.equal([]);
    expect([kit.child.exitCode, kit.stderr.match(/.*"level":"error".*/g)]).to.deep.equal([null, null]);
  });
});
