import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { cast, fakeRestBackend } from '../../adapters/testing/index.js';
import { call, rejection, until } from '../support/harness.js';
import { email, ids, local } from '../support/stores.js';
import { modules, ModuleStage } from './module-stage.js';
import { logIn } from './services.js';

describe("Synapse's own settings", () => {
  let stage, backend, site, synapse;
  before(async () => {
    stage = new ModuleStage();
    backend = await stage.keep(fakeRestBackend());
    site = await stage.deployInFull({ rest: { enabled: true, host: backend.url, endpoints: { list: '/users' } } });
    synapse = site.synapse;
  });
  after(() => stage.close());
  afterEach(() => (backend.people = cast));

  /** The set-up of the manual, but for these settings. */
  async function restartWith(settings) {
    await synapse.stop();
    synapse = await site.synapse.restart(settings);
  }
  const refusal = async (pending) => (await rejection(pending)).httpStatus;
  const as = (name) => logIn(site.url, name, `${name}-password`);
  const setPassword = (client, user, password) =>
    client.setPassword(
      { type: 'm.login.password', identifier: { type: 'm.id.user', user }, password: `${user}-password` },
      password,
    );

  it('let a leaver in with a password of her own, until local passwords are off as in the manual', async () => {
    await restartWith({ password_config: {} });
    await setPassword(await as('kim.park'), 'kim.park', 'her-own');
    backend.people = cast.filter(({ username }) => username !== 'kim.park');
    expect((await logIn(site.url, 'kim.park', 'her-own')).getUserId()).to.equal('@kim.park:example.org');
    expect((await stage.check(site)).findings).to.match(
      /^warning local passwords: they are on.*localdb_enabled: false.*$/,
    );

    await restartWith({});
    expect(await refusal(logIn(site.url, 'kim.park', 'her-own'))).to.equal(403);
    expect(await refusal(setPassword(await as('chall'), 'chall', 'his-own'))).to.equal(403);
    expect((await stage.check(site)).findings).to.equal('');
  });

  it("leave the admin's token working, with which somebody from the store becomes an admin", async () => {
    expect(await refusal(logIn(site.url, 'admin', 'admin-local'))).to.equal(403);
    const token = (await as('chall')).getAccessToken();
    expect((await synapse.account(token, 'alice')).status).to.equal(403);
    await call(`${synapse.url}/_synapse/admin/v1/users/@chall:example.org/admin`, {
      method: 'PUT',
      token: site.settings.homeserver.adminToken,
      body: { admin: true },
    });
    expect((await synapse.account((await as('chall')).getAccessToken(), 'alice')).status).to.equal(200);
  });

  it('fail check when they forbid every password, and every invite by address', async () => {
    await restartWith({ password_config: { enabled: false }, enable_3pid_lookup: false });
    expect(await refusal(as('chall'))).to.equal(400);
    expect((await stage.check(site)).findings).to.match(
      /^fault password login: .*password_config.enabled: true.*\nfault invites by address: .*enable_3pid_lookup.*$/,
    );
  });

  it('may hold a registration up, and a second first login meanwhile does not get its address', async () => {
    const holdUp = [
      'class HoldUp:',
      '    def __init__(self, config, api):',
      '        async def wait(user_id):',
      '            while user_id.startswith("@early:") and not await api.check_user_exists("@go:example.org"):',
      '                await api.sleep(0.1)',
      '        api.register_account_validity_callbacks(on_user_registration=wait)',
    ];
    writeFileSync(join(stage.env.PYTHONPATH, 'hold_up.py'), holdUp.join('\n'));
    await restartWith({ modules: [...modules({ url: site.kit.url }).modules, { module: 'hold_up.HoldUp' }] });
    // One at a time, so that the kit cannot know that the address is shared.
    function firstLogin(username) {
      backend.people = [{ username, password: `${username}-password`, threepids: [email('desk@corp.example')] }];
      return as(username);
    }
    const early = firstLogin('early');
    await until(async () => (await site.admin('early')).name);
    expect((await (await firstLogin('late')).getThreePids()).threepids).to.deep.equal([]);
    await synapse.register('go');
    expect((await (await early).getThreePids()).threepids).to.have.length(1);
  });

  it("hide the stores' profiles from those who share no room", async () => {
    await restartWith({
      limit_profile_requests_to_users_who_share_rooms: true,
      require_auth_for_profile_requests: true,
    });
    const { alice } = site;
    for (const key of [undefined, 'displayname'])
      expect(await refusal(alice.getProfileInfo('@skjaer:example.org', key))).to.equal(403);
    expect(await alice.getProfileInfo('@alice:example.org')).to.deep.equal({ displayname: 'alice' });
    expect(ids(await alice.searchUserDirectory({ term: 'skjaer' }))).to.deep.equal(local('skjaer'));
    expect(await alice.invite((await alice.createRoom({})).room_id, '@skjaer:example.org')).to.deep.equal({});

    expect((await stage.check(site)).findings).to.equal('');
    // With neither the module nor an admin to ask, the server's name is told from a profile.
    const { findings } = await stage.check(site, { settings: { server: {}, homeserver: { url: synapse.url } } });
    expect(findings).not.to.match(/fault (server name|public|homeserver)/);
  });
});
