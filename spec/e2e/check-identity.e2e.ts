import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { createServer as createSocketServer } from 'node:net';
import { expect } from 'chai';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { certificate } from '../support/certificate.js';
import { call, folder, later, listen } from '../support/harness.js';
import { modules, ModuleStage, secret } from './module-stage.js';
import { freePort } from './ports.js';

describe('check, on the way from a client and from Synapse to the identity service', () => {
  let stage, site, synapse;
  before(async () => {
    stage = new ModuleStage();
    const backend = await stage.keep(fakeRestBackend());
    site = await stage.deployInFull({ rest: { enabled: true, host: backend.url, endpoints: { list: '/users' } } });
    synapse = site.synapse;
  });
  after(() => stage.close());

  /** The set-up of the manual, but for these settings. */
  async function restartWith(settings, env) {
    await synapse.stop();
    synapse = await site.synapse.restart(settings, env);
  }
  const findings = async (options) => (await stage.check(site, options)).findings;

  async function inviteByAddress() {
    const { alice, url, publicUrl } = site;
    const { body } = await call(`${url}/_matrix/identity/v2/account/register`, { body: await alice.getOpenIdToken() });
    const { room_id: roomId } = await alice.createRoom({});
    const invite = {
      medium: 'email',
      address: 'kim.park@corp.example',
      id_server: new URL(publicUrl).host,
      id_access_token: body.token,
    };
    return (
      await call(`${url}/_matrix/client/v3/rooms/${roomId}/invite`, { token: alice.getAccessToken(), body: invite })
    ).status;
  }

  /** What is found when a static file sends clients to `address`. */
  async function announcing(address) {
    const url = await listen((request, response) => {
      if (request.url !== '/.well-known/matrix/client') return response.writeHead(508).end();
      response.writeHead(200, { 'access-control-allow-origin': '*' });
      response.end(JSON.stringify({ 'm.identity_server': { base_url: address } }));
    });
    return findings({ url });
  }

  async function serving(server, host = '127.0.0.1') {
    const sockets = [];
    server.on('connection', (socket) => sockets.push(socket.on('error', () => undefined)));
    await once(server.listen(0, host), 'listening');
    later(() => [server.close(), sockets.forEach((socket) => socket.destroy())]);
    return { sockets, url: `https://${host}:${server.address().port}` };
  }
  const answering = (status, { cert, key } = site.tls, host = undefined) =>
    serving(
      createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (_, response) =>
        response.writeHead(status).end('{}'),
      ),
      host,
    );

  it('names a reverse proxy that does not route /.well-known, or the identity service', async () => {
    const without = async (path) => {
      const edit = (rules) => rules.replace(path, '/elsewhere');
      return stage.proxy('nginx', { kit: site.kit.url, synapse: synapse.url, edit });
    };
    expect(await findings({ url: await without('/.well-known/matrix/client') })).to.match(
      /^fault identity discovery: .* was answered with 404, so clients never learn of it. Send \/.well-known.*$/,
    );
    expect(await announcing((await answering(404)).url)).to.match(
      /^fault invites by address: .*404, and not by the kit. Send \/_matrix\/identity\//m,
    );
  });

  it('has Synapse call no address for somebody who lacks the proof for that very address', async () => {
    const target = await answering(508);
    const idServer = new URL(target.url).host;
    const proofOf = (message, key = secret) => createHmac('sha256', key).update(message).digest('hex');
    const ask = (proof) =>
      call(`${site.url}/_synapse/client/matrix_identity_kit/identity_server?id_server=${idServer}`, {
        method: 'GET',
        headers: { 'x-kit-proof': proof },
      });
    const overheard = [proofOf('check'), proofOf(`identity_server ${new URL(site.publicUrl).host}`)];
    for (const proof of ['', ...overheard, proofOf(`identity_server ${idServer}`, 'guess')])
      expect((await ask(proof)).status).to.equal(403);
    expect(target.sockets).to.have.length(0);
    expect((await ask(proofOf(`identity_server ${idServer}`))).body).to.deep.equal({
      outcome: 'answered',
      answered_with: 508,
    });
  });

  describe('when Synapse cannot use the identity server', () => {
    before(() =>
      restartWith({ ...modules({ url: site.kit.url, timeout: 6 }), ip_range_whitelist: ['127.0.0.1', '127.0.0.2'] }),
    );
    for (const [cause, arrange] of [
      [
        /^fault invites .*does not trust the certificate/m,
        async () => (await answering(508, await certificate(folder()))).url,
      ],
      [
        /^fault invites .*certificate is for another name/m,
        async () => (await answering(508, site.tls, '127.0.0.2')).url,
      ],
      [/^fault invites .*TLS cannot be set up. Serve .* over HTTPS/m, () => site.url],
      [/^fault invites .*connection is refused/m, async () => `https://127.0.0.1:${await freePort()}`],
      [/^fault invites .*no answer comes/m, async () => (await serving(createSocketServer())).url],
      [/^fault invites .*answered with 502. Start "serve"/m, async () => (await answering(502)).url],
      [/^warning invites .*but that is not the kit/m, async () => (await answering(200)).url],
    ]) {
      it(`says ${cause.source}`, async () => expect(await announcing(await arrange())).to.match(cause));
    }
  });

  it('names a private CA that only the federation trusts', async () => {
    await restartWith({ federation_custom_ca_list: [site.tls.cert] }, { SSL_CERT_FILE: undefined });
    expect(await inviteByAddress()).to.equal(500);
    expect(await findings()).to.match(/^fault invites by address: .*does not trust the certificate.*SSL_CERT_FILE.*$/);
  });

  it('names a private address, given as such or by a name, also without a public URL', async () => {
    await restartWith({ ip_range_whitelist: [] });
    expect(await inviteByAddress()).to.equal(403);
    const mend = /^fault invites by address: .*Add 127.0.0.1.* to ip_range_whitelist/m;
    expect(await findings()).to.match(mend);
    expect(await findings({ url: '' })).to.match(mend);
    expect(await announcing(site.publicUrl.replace('127.0.0.1', 'localhost'))).to.match(mend);
  });

  it('names the old setting that cancels the whitelist', async () => {
    await restartWith({ federation_ip_range_blacklist: ['127.0.0.0/8'] });
    expect(await inviteByAddress()).to.equal(403);
    expect(await findings()).to.match(/^fault invites by address: .*federation_ip_range_blacklist blocks 127.0.0.1.*$/);
  });

  it('names default_identity_server without public_baseurl, unless a static file makes up for it', async () => {
    await restartWith({ public_baseurl: null });
    expect(await findings()).to.match(/^fault identity discovery: .*never learn of it. Set public_baseurl.*$/);
    expect(await findings({ url: '' })).to.match(/^warning identity discovery: .*Set public_baseurl/m);
    expect(await announcing(site.publicUrl)).not.to.match(/identity discovery|invites/);
  });

  it('only warns while no client is sent to the identity service, and tries the public address', async () => {
    await restartWith({ default_identity_server: null, ip_range_whitelist: [] });
    expect(await findings()).to.match(
      /^warning identity discovery: .*Set default_identity_server.*\nwarning invites by address: .*ip_range_whitelist.*$/,
    );
    expect(await findings({ settings: { 'matrix.v2': false } })).to.equal('');
  });
});
