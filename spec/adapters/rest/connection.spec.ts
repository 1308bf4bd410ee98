import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { restStore } from '../../../adapters/rest/index.js';
import { certificate } from '../../support/certificate.js';
import { folder, kitWith, listen, rejection } from '../../support/harness.js';
import { freePort } from '../../support/ports.js';
import { email } from '../../support/stores.js';

describe("the REST store's connections", () => {
  const accept = (_, response) => response.end('{"auth":{"success":true}}');
  const create = (options) => kitWith({ stores: [restStore(options)] });
  const login = (kit) => kit.auth.authenticate({ user: 'kim', password: 'marked-password' });

  it('are kept alive', async () => {
    let connections = 0;
    const kit = create({
      host: await listen(
        undefined,
        createHttpServer(accept).on('connection', () => connections++),
      ),
    });
    for (let count = 0; count < 5; count++) await login(kit);
    expect(connections).to.equal(1);
  });

  it('repeat a read on a stale connection, but never a login', async () => {
    const used = new WeakSet();
    const paths = [];
    const host = await listen((request, response) => {
      paths.push(request.url.split('/').at(-1));
      if (used.has(request.socket)) return request.socket.destroy();
      used.add(request.socket);
      response.end('{}');
    });
    const kit = create({ host });
    for (let count = 0; count < 2; count++) await kit.identity.lookup([email('a@corp.example')]);
    expect((await rejection(login(kit))).message).to.include('ECONNRESET');
    expect(paths).to.deep.equal(['single', 'single', 'single', 'login']);
  });

  for (const [what, listener, said] of [
    ['never answers', () => {}, 'no answer within 300 ms'],
    ['stalls in its body', (_, response) => response.write('{'), 'no answer within 300 ms'],
    [
      'cuts its body off',
      (request, response) => response.write('{', () => request.socket.destroy()),
      'the connection was cut',
    ],
    ['answers too much', (_, response) => response.write(' '.repeat(50_000)), 'more than 10000 bytes'],
    [
      'sends a compressed bomb',
      (_, response) => response.setHeader('content-encoding', 'gzip').end(gzipSync(Buffer.alloc(5_000_000))),
      'more than 10000 bytes',
    ],
  ]) {
    it(`end when the backend ${what}, and no secret is in the error or the log`, async () => {
      const url = (await listen(listener)).replace('//', '//user:marked-basic@');
      const kit = create({
        host: url,
        endpoints: { auth: '/a?key=marked-query' },
        headers: { 'x-key': 'marked-header' },
        timeout: 300,
        maxResponseBytes: 10_000,
      });
      const error = await rejection(login(kit));
      expect(error.message).to.include(said);
      expect(inspect([error, kit.log.entries], { depth: 20, showHidden: true })).not.to.include('marked-');
    });
  }

  it('recover unaided when the backend comes up', async () => {
    const port = await freePort();
    const kit = create({ host: `http://127.0.0.1:${port}` });
    await kit.start();
    expect((await rejection(login(kit))).message).to.include('ECONNREFUSED');
    const server = createHttpServer(accept).listen(port, '127.0.0.1');
    try {
      expect(await login(kit)).to.deep.equal({ userId: '@kim:example.org' });
      expect(kit.log.text('info')).to.include('rest: login works again');
    } finally {
      server.close().closeAllConnections();
    }
  });

  it('trust a private CA and show a client certificate', async () => {
    const [server, client] = [await certificate(folder()), await certificate(folder())];
    const options = {
      cert: readFileSync(server.cert),
      key: readFileSync(server.key),
      ca: readFileSync(client.cert),
      requestCert: true,
    };
    const host = (await listen(undefined, createHttpsServer(options, accept))).replace('http', 'https');
    expect((await rejection(login(create({ host, tls: client })))).message).to.include('set tls.ca');
    expect(await rejection(login(create({ host, tls: { ca: server.cert } })))).to.include({ code: 'unavailable' });
    expect(await login(create({ host, tls: { ca: readFileSync(server.cert, 'utf8'), ...client } }))).to.deep.equal({
      userId: '@kim:example.org',
    });
    expect(() => restStore({ host, tls: { cert: client.cert, key: server.key } })).to.throw(
      '"tls.key" is not the PEM key of cert',
    );
  });
});
