import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { callCommand } from '../support/command.js';
import { until } from '../support/harness.js';
import { BOB, federatingHomeserver, identityClient, linkIn } from '../support/identity-site.js';
import { mailServer } from '../support/mail-server.js';
import { freePort } from './ports.js';
import { Stage } from './services.js';

describe('two kits on one PostgreSQL state, of which one is killed again and again', () => {
  const stage = new Stage();
  after(() => stage.close());

  it('act on no invite twice, and lose no invite and no binding that they acknowledged', async () => {
    const port = await freePort();
    await stage.postgres(port);
    const [home, smtp, backend] = await Promise.all(
      [federatingHomeserver(), mailServer(), fakeRestBackend({ people: [] })].map((each) => stage.keep(each)),
    );
    home.onbind = () => sleep(20, [200, {}]);
    const config = {
      'homeserver.url': home.url,
      'storage.postgresql': `postgresql://postgres@127.0.0.1:${port}/postgres`,
      rest: { enabled: true, host: backend.url, endpoints: { list: '/users' } },
      'index.refresh': '1s',
      'invite.resolution': { timer: 1, period: 'seconds' },
      'threepid.medium.email': {
        'identity.from': 'matrix@example.org',
        'connectors.smtp': { host: '127.0.0.1', port: smtp.port },
        rateLimit: { sender: false, overall: false },
      },
    };
    const start = async () => {
      const kit = await stage.kit(config);
      return Object.assign(kit, identityClient(fetch, kit.url));
    };
    const steady = await start();
    const [tokens, bound] = [[], []];
    let count = 0;

    async function inviteAndHire(kit) {
      const username = `u${count++}`;
      const address = `${username}@corp.example`;
      tokens.push((await kit.invite(address)).body.token);
      backend.people.push({ username, threepids: [{ medium: 'email', address }] });
    }
    async function bind(kit) {
      const address = `b${count++}@partner.example`;
      const { sid } = (await kit.request(address)).body;
      await kit.ask(linkIn(await smtp.mailTo(address)).replace('https://example.org', ''), { form: { confirm: '1' } });
      if ((await kit.ask('3pid/bind', { as: BOB, body: { sid, client_secret: 's3cret', mxid: BOB } })).status === 200)
        bound.push(address);
    }
    for (let round = 0; round < 3; round++) {
      const victim = await start();
      const [toldBefore, boundBefore] = [home.told().length, bound.length];
      const repeat = async (work, kit) => {
        while (victim.child.signalCode === null)
          await work(kit).then(
            () => sleep(150),
            () => undefined,
          );
      };
      const working = [repeat(inviteAndHire, victim), repeat(inviteAndHire, steady), repeat(bind, victim)];
      await until(() => home.told().length > toldBefore + 8 && bound.length > boundBefore, 60_000);
      await victim.stop('SIGKILL');
      await Promise.all(working);
    }

    const file = stage.config(config);
    const left = await until(async () => {
      const { invites } = JSON.parse((await callCommand(['invites', 'list', '--json', '-c', file])).stdout);
      await sleep(500);
      const ours = invites.filter(({ token }) => tokens.includes(token));
      return ours.every(({ status }) => status === 'unconfirmed') && ours;
    }, 120_000);
    const told = home.told().map(({ signed }) => signed.token);
    expect(new Set(told).size).to.equal(told.length);
    expect([...told, ...left.map(({ token }) => token)]).to.include.members(tokens);
    // Only calls that were in flight at a kill can be in doubt.
    expect(left.length).to.be.at.most(4 * 4);
    for (const address of bound) expect(await steady.hashed(address)).to.equal(BOB);
  });
});
