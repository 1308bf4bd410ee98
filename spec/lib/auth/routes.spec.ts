import { expect } from 'chai';
import { memoryStore } from '../../../adapters/memory/index.js';
import { cast } from '../../../adapters/testing/index.js';
import { call, kitWith, listen } from '../../support/harness.js';
import { brokenStore } from '../../support/stores.js';

describe('check_credentials', () => {
  const path = '/_matrix-internal/identity/v1/check_credentials';
  const body = { user: { id: '@kim.park:example.org', password: 'kim.park-password' } };
  const serve = async (internal, stores = [memoryStore({ identities: cast })]) =>
    (await listen(kitWith({ stores, server: { internal } }).middleware)) + path;

  it('answers as the REST password provider expects', async () => {
    const url = await serve({ secret: 's3' });
    const threepids = [
      { medium: 'email', address: 'kim.park@corp.example' },
      { medium: 'msisdn', address: '442079460018' },
    ];
    expect((await call(url, { token: 's3', body })).body.auth).to.deep.equal({
      success: true,
      mxid: '@kim.park:example.org',
      display_name: 'Kim Park',
      profile: { display_name: 'Kim Park', three_pids: threepids },
    });
    const refused = await call(url, { token: 's3', body: { user: { ...body.user, password: 'no' } } });
    expect([refused.status, refused.body]).to.deep.equal([200, { auth: { success: false } }]);
  });

  it('logs in by address', async () => {
    const user = { medium: 'email', address: 'KIM.PARK@corp.example', password: 'kim.park-password' };
    expect((await call(await serve({ secret: 's3' }), { token: 's3', body: { user } })).body.auth.mxid).to.equal(
      '@kim.park:example.org',
    );
  });

  it('answers 503 when the store is down', async () => {
    expect((await call(await serve({ secret: 's3' }, [brokenStore()]), { token: 's3', body })).status).to.equal(503);
  });

  for (const [situation, internal, request, status] of [
    ['nothing is set', {}, { token: 'undefined' }, 403],
    ['the secret is missing', { secret: 's3' }, {}, 403],
    ['the secret is wrong', { secret: 's3' }, { token: 's33' }, 403],
    ['the address is listed', { allowFrom: ['127.0.0.1'] }, {}, 200],
    ['the address is in a listed range', { allowFrom: ['::1', '127.0.0.0/8'] }, {}, 200],
    ['another address is listed', { allowFrom: ['127.0.0.2'] }, {}, 403],
    ['a proxy forwarded it', { allowFrom: ['127.0.0.1'] }, { headers: { 'x-forwarded-for': '127.0.0.1' } }, 403],
    ['a proxy forwarded it, with an empty header', { allowFrom: ['127.0.0.1'] }, { headers: { forwarded: '' } }, 403],
    ['a proxy forwarded the secret', { secret: 's3' }, { token: 's3', headers: { 'x-real-ip': '127.0.0.9' } }, 200],
  ]) {
    it(`answers ${status} when ${situation}`, async () => {
      expect((await call(await serve(internal), { ...request, body })).status).to.equal(status);
    });
  }

  it('knows the address through kit.fetch only when it is told', async () => {
    const kit = kitWith({ server: { internal: { allowFrom: '127.0.0.1' } } });
    const send = (connection) =>
      kit.fetch(new Request(`http://kit${path}`, { method: 'POST', body: JSON.stringify(body) }), connection);
    expect((await send()).status).to.equal(403);
    expect((await send({ remoteAddress: '::ffff:127.0.0.1' })).status).to.equal(200);
  });

  it('refuses the old provider a login that resolves to another ID, since it would log in the typed one', async () => {
    const url = await serve({ secret: 's3', allowFrom: ['127.0.0.1'] }, [
      { name: 'alias', auth: { authenticate: async () => ({ id: 'other' }) } },
    ]);
    expect((await call(url, { body })).body).to.deep.equal({ auth: { success: false } });
    expect((await call(url, { token: 's3', body })).body.auth).to.deep.equal({
      success: true,
      mxid: '@other:example.org',
      profile: {},
    });
  });

  it('names a bad field without quoting the password', async () => {
    const url = await serve({ secret: 's3' });
    const { status, body: error } = await call(url, { token: 's3', body: { user: { id: 'kim', password: 123456 } } });
    expect([status, error]).to.deep.equal([
      400,
      { errcode: 'M_BAD_JSON', error: '"user.password" has the wrong type.' },
    ]);
    expect((await call(url, { token: 's3', body: { user: { password: 'x' } } })).body.errcode).to.equal(
      'M_MISSING_PARAM',
    );
  });
});
