import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import KeyvPostgres from '@keyv/postgres';
import { expect } from 'chai';
import { Keyv } from 'keyv';
import { SERVICE_TYPES } from 'matrix-js-sdk';
import pg from 'pg';
import { restStore } from '../../adapters/rest/index.js';
import { keyvState } from '../../adapters/state/index.js';
import { synapse as synapseAt } from '../../adapters/synapse/index.js';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { certificate } from '../support/certificate.js';
import { call, kitWith, listen, rejection, until } from '../support/harness.js';
import { freePort } from './ports.js';
import { logIn, Stage } from './services.js';

describe('the identity service with a real Synapse', () => {
  const policy = {
    policies: { tos: { version: '1', terms: { en: { name: 'Terms', url: 'https://example.org/terms' } } } },
  };
  let stage, synapse, backend, alice;
  const rest = () => ({ host: backend.url, endpoints: { list: '/users' } });

  before(async () => {
    stage = new Stage();
    synapse = await stage.synapse({ use_insecure_ssl_client_just_for_testing_do_not_use: true });
    backend = await stage.keep(fakeRestBackend());
    await synapse.register('alice');
    alice = await logIn(synapse.url, 'alice', 'alice-local');
  });
  after(() => stage.close());

  async function signUp(client, url) {
    client.setIdentityServerUrl(url);
    const { token } = await client.registerWithIdentityServer(await client.getOpenIdToken());
    expect((await rejection(client.getIdentityAccount(token))).errcode).to.equal('M_TERMS_NOT_SIGNED');
    const { policies } = await client.getTerms(SERVICE_TYPES.IS, url);
    await client.agreeToTerms(SERVICE_TYPES.IS, url, token, [policies.tos.en.url]);
    return token;
  }

  async function embedded(options) {
    const kit = kitWith({
      homeserver: synapseAt({ url: synapse.url }),
      stores: [restStore(rest())],
      policy,
      ...options,
    });
    await kit.start();
    // A hashed lookup is an outage until the first listing has ended.
    await kit.index.refresh();
    return { kit, url: await listen(kit.middleware) };
  }

  it('lets matrix-js-sdk register, accept the terms and look up, through the command', async () => {
    const kit = await stage.kit({ homeserver: { url: synapse.url }, rest: { enabled: true, ...rest() }, policy });
    await kit.says(/rest: indexed/);
    const token = await signUp(alice, kit.url);
    const asked = [
      ['Kim.Park@corp.example', 'email'],
      ['442079460018', 'msisdn'],
      ['nobody@corp.example', 'email'],
    ];
    expect(await alice.identityHashedLookup(asked, token)).to.have.deep.members(
      asked.slice(0, 2).map(([address]) => ({ address, mxid: '@kim.park:example.org' })),
    );
  });

  it('has Synapse turn an invite by e-mail address into an ordinary one, and never blocks a deactivation', async () => {
    const { kit, url } = await embedded();
    const files = await certificate(stage.root);
    const server = createServer({ cert: readFileSync(files.cert), key: readFileSync(files.key) }, kit.middleware);
    const paths = [];
    const idServer = new URL(
      await listen(
        undefined,
        server.on('request', (request) => paths.push(request.url)),
      ),
    ).host;
    const { room_id: roomId } = await alice.createRoom({});
    const invite = {
      id_server: idServer,
      id_access_token: await signUp(alice, url),
      medium: 'email',
      address: 'kim.park@corp.example',
    };
    expect(
      (
        await call(`${synapse.url}/_matrix/client/v3/rooms/${roomId}/invite`, {
          token: alice.getAccessToken(),
          body: invite,
        })
      ).status,
    ).to.equal(200);
    expect(await alice.getStateEvent(roomId, 'm.room.member', '@kim.park:example.org')).to.include({
      membership: 'invite',
    });

    const [admin, leaver] = [await synapse.register('admin', { admin: true }), await synapse.register('leaver')];
    const threepid = { medium: 'email', address: 'leaver@corp.example' };
    await synapse.account(admin, 'leaver', { threepids: [threepid] });
    const unbound = await call(`${synapse.url}/_matrix/client/v3/account/3pid/unbind`, {
      token: leaver,
      body: { ...threepid, id_server: idServer },
    });
    const auth = {
      type: 'm.login.password',
      identifier: { type: 'm.id.user', user: 'leaver' },
      password: 'leaver-local',
    };
    const deactivated = await call(`${synapse.url}/_matrix/client/v3/account/deactivate`, {
      token: leaver,
      body: { auth, id_server: idServer },
    });
    expect([unbound.status, deactivated.status, paths.at(-1)]).to.deep.equal([
      200,
      200,
      '/_matrix/identity/v2/3pid/unbind',
    ]);
  });

  it('shares its state between two kits through a real PostgreSQL, whose outage is no dead token', async () => {
    const port = await freePort();
    const postgres = await stage.postgres(port);
    // The adapter has no listener for an idle connection that breaks, and a kit may use its state at any moment.
    class Client extends pg.Client {
      emit(name, ...details) {
        return name !== 'error' && super.emit(name, ...details);
      }
    }
    const store = () =>
      new KeyvPostgres({ uri: `postgresql://postgres@127.0.0.1:${port}/postgres`, Client, maxUses: 1 });
    const one = await embedded({ state: keyvState(new Keyv({ store: store() })) });
    const token = await signUp(alice, one.url);
    const other = await embedded({ state: keyvState(new Keyv({ store: store() })) });
    const details = ({ url }) => call(`${url}/_matrix/identity/v2/hash_details`, { method: 'GET', token });
    expect((await details(other)).body)
      .to.deep.equal((await details(one)).body)
      .and.have.property('lookup_pepper');
    alice.setIdentityServerUrl(other.url);
    expect(await alice.identityHashedLookup([['kim.park@corp.example', 'email']], token)).to.have.length(1);

    await postgres.stop('SIGINT');
    expect((await details(other)).status).to.equal(503);
    await stage.postgres(port);
    await until(async () => (await details(other)).status === 200);
    await call(`${one.url}/_matrix/identity/v2/account/logout`, { token });
    expect((await details(other)).status).to.equal(401);
    await Promise.all([one.kit.close(), other.kit.close()]);
  });
});
