import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { expect } from 'chai';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { call, rejection, until } from '../support/harness.js';
import { ids, local } from '../support/stores.js';
import { ModuleStage, oldestSynapse, secret } from './module-stage.js';
import { logIn, matrixClient } from './services.js';

describe('the whole set-up of the manual', () => {
  let stage, backend;
  before(async () => {
    stage = new ModuleStage();
    backend = await stage.keep(fakeRestBackend());
  });
  after(() => stage.close());

  // 1.135 is the last whose module API cannot start background work by a method.
  for (const version of [`${oldestSynapse}.0`, '1.135.0', '']) {
    describe(`on Synapse ${version || 'of today'}`, () => {
      let site;
      before(async () => {
        const rest = { enabled: true, host: backend.url, endpoints: { list: '/users' } };
        site = await stage.deployInFull({ rest }, { SYNAPSE_VERSION: version });
        const { body } = await call(`${site.synapse.url}/_synapse/admin/v1/server_version`, { method: 'GET' });
        expect(body.server_version).to.match(new RegExp(`^${version || '1'}\\b`));
      });
      after(() => Promise.all([site.kit.stop(), site.synapse.stop()]));

      /** A test during which Synapse must log no warning. */
      const quietly = (title, work) =>
        it(`${title}, and Synapse warns of nothing`, async () =>
          expect(await site.synapse.warningsDuring(work)).to.deep.equal([]));
      const as = (name) => logIn(site.url, name, `${name}-password`);
      const found = async (term) => ids(await site.alice.searchUserDirectory({ term }));

      quietly('passes check', async () => {
        const { findings, ok } = await stage.check(site);
        expect(findings).to.equal('');
        expect(ok).to.include.members([
          'Synapse module',
          'local passwords',
          'identity discovery',
          'invites by address',
        ]);
      });

      quietly('finds Kim, invites her by address, and creates her account at her first login', async () => {
        const { alice, url, publicUrl } = site;
        expect(await found('kim park')).to.deep.equal(local('kim.park'));
        expect(await alice.getProfileInfo('@kim.park:example.org')).to.deep.equal({ displayname: 'Kim Park' });
        const { room_id: roomId } = await alice.createRoom({});
        const { body } = await call(`${url}/_matrix/identity/v2/account/register`, {
          body: await alice.getOpenIdToken(),
        });
        const threepid = { medium: 'email', address: 'kim.park@corp.example' };
        const invited = await call(`${url}/_matrix/client/v3/rooms/${roomId}/invite`, {
          token: alice.getAccessToken(),
          body: { ...threepid, id_server: new URL(publicUrl).host, id_access_token: body.token },
        });
        expect(invited.status).to.equal(200);

        const kim = await logIn(url, { type: 'm.id.thirdparty', ...threepid }, 'kim.park-password');
        await kim.joinRoom(roomId);
        expect((await alice.getJoinedRoomMembers(roomId)).joined['@kim.park:example.org'].display_name).to.equal(
          'Kim Park',
        );
        expect((await kim.getThreePids()).threepids.map(({ address }) => address)).to.deep.equal([threepid.address]);
      });

      quietly('has search follow a registration, a new name and a deactivation', async () => {
        const accessToken = await site.synapse.register('u77', { displayname: 'Ottilie Wren' });
        await until(async () => (await found('ottilie')).length === 1);
        await matrixClient({ baseUrl: site.url, accessToken, userId: '@u77:example.org' }).setDisplayName(
          'Odalys Wren',
        );
        await until(async () => (await found('odalys')).length === 1);
        await site.admin('u77', { deactivated: true });
        await until(async () => (await found('wren')).length === 0);
      });

      quietly("shows the client's user agent and address in the list of devices", async () => {
        const search = ['POST', 'user_directory/search', '{"search_term": "kim"}'];
        const rename = ['PUT', 'profile/@chall:example.org/displayname', '{"displayname": "C"}'];
        // Straight to the kit, as from a proxy that sets no X-Forwarded-Proto.
        for (const [[method, path, body], agent, address] of [
          [search, 'Element/1.0', '192.0.2.1'],
          [rename, 'Element/2.0', '192.0.2.2'],
          [search, undefined, '192.0.2.3'],
        ]) {
          const token = (await as('chall')).getAccessToken();
          const headers = {
            authorization: `Bearer ${token}`,
            'x-forwarded-for': address,
            ...(agent && { 'user-agent': agent }),
          };
          const sent = request(`${site.kit.url}/_matrix/client/v3/${path}`, { method, headers }).end(body);
          const [response] = await once(sent, 'response');
          expect(response.resume().statusCode).to.equal(200);
          // Synapse shows nothing of a visit while it moves it from memory to its database.
          const seen = await until(async () => {
            const whois = await call(`${site.synapse.url}/_synapse/admin/v1/whois/@chall:example.org`, {
              method: 'GET',
              token: site.settings.homeserver.adminToken,
            });
            const visits = whois.body.devices[''].sessions[0].connections.filter(({ ip }) => ip === address);
            return visits.length > 0 && visits;
          });
          expect(seen.map((connection) => connection.user_agent)).to.deep.equal([agent ?? '']);
        }
      });

      it('tells a blocked address and a port without TLS apart', async () => {
        const outcomeFor = async (idServer) => {
          const proof = createHmac('sha256', secret).update(`identity_server ${idServer}`).digest('hex');
          const route = `${site.url}/_synapse/client/matrix_identity_kit/identity_server?id_server=${idServer}`;
          return (await call(route, { method: 'GET', headers: { 'x-kit-proof': proof } })).body.outcome;
        };
        const { host, port } = new URL(site.url);
        expect([await outcomeFor(`127.0.0.2:${port}`), await outcomeFor(host)]).to.deep.equal(['blocked', 'no_tls']);
      });

      it('refuses a locked account', async () => {
        await as('jnunez');
        await site.admin('jnunez', { locked: true });
        expect((await rejection(as('jnunez'))).httpStatus).to.equal(403);
        await site.synapse.says(/the account is locked/);
      });
    });
  }
});
