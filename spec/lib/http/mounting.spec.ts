import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import express from 'express';
import { call, kitWith, listen, until } from '../../support/harness.js';
import { never } from '../../support/stores.js';

describe('mounting', () => {
  const path = '/_matrix-internal/identity/v1/check_credentials';
  const body = { user: { id: 'kim', password: 'x' } };
  const create = (authenticate = async () => ({})) =>
    kitWith({ stores: [{ name: 'any', auth: { authenticate } }], server: { internal: { secret: 's3' } } });

  it('leaves other requests to next, body unread and headers untouched', async () => {
    const kit = create();
    const url = await listen((request, response) =>
      kit.middleware(request, response, async () => response.end(await text(request))),
    );
    for (const other of ['/mine', '/_matrix/client/v3/sync', '/_matrix/client/v3/user_directory/search']) {
      const answer = await call(url + other, { body: { a: 1 } });
      expect([answer.body, answer.headers.has('access-control-allow-origin')]).to.deep.equal([{ a: 1 }, false]);
    }
  });

  for (const [name, parser] of Object.entries({
    json: express.json({ type: '*/*' }),
    raw: express.raw({ type: '*/*' }),
    text: express.text({ type: '*/*' }),
    'one that sets {} and reads nothing': (request, _, next) => ((request.body = {}), next()),
  })) {
    it(`copes with the host's body parser: ${name}`, async () => {
      const url = await listen(express().use(parser).use(create().middleware));
      expect((await call(url + path, { token: 's3', body })).body.auth.success).to.equal(true);
    });
  }

  it('says so when the host has swallowed the body', async () => {
    const kit = create();
    const url = await listen((request, response) => text(request).then(() => kit.middleware(request, response)));
    expect((await call(url + path, { token: 's3', body })).status).to.equal(500);
    expect(kit.log.text('error')).to.include('mount the kit first');
  });

  it('answers alike through node:http and through fetch', async () => {
    const kit = create();
    const url = await listen(kit.middleware);
    const endless = () =>
      new ReadableStream({ start: (stream) => (stream.enqueue(new Uint8Array(70_000)), stream.close()) });
    for (const [method, target, status, makeBody] of [
      ['GET', '/status', 200],
      ['HEAD', '/status', 200],
      ['GET', '/nothing', 404],
      ['GET', '/%zz', 404],
      ['OPTIONS', '/nothing', 204],
      ['GET', path, 405],
      ['POST', path, 200, () => JSON.stringify(body)],
      ['POST', path, 413, endless],
    ]) {
      const make = () =>
        new Request(url + target, {
          method,
          body: makeBody?.(),
          duplex: 'half',
          headers: { authorization: 'Bearer s3' },
        });
      const [socket, direct] = [await fetch(make()), await kit.fetch(make())];
      expect([socket.status, direct.status], `${method} ${target}`).to.deep.equal([status, status]);
      expect([socket, direct].map(({ headers }) => headers.get('access-control-allow-origin'))).to.deep.equal([
        '*',
        '*',
      ]);
      expect(await socket.text()).to.equal(await direct.text());
    }
  });

  it("cancels a store's work when the client hangs up", async () => {
    let signal;
    const kit = create((_, context) => ((signal = context.signal), never()));
    const sent = request((await listen(kit.middleware)) + path, {
      method: 'POST',
      headers: { authorization: 'Bearer s3' },
    });
    sent.on('error', () => {}).end(JSON.stringify(body));
    await until(() => signal);
    sent.destroy();
    await until(() => signal.aborted);
    expect(kit.log.entries.filter(({ level }) => level !== 'debug')).to.deep.equal([]);
  });
});
