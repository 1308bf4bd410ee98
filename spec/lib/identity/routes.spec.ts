import { createPublicKey, hash, verify } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../../adapters/config/index.js';
import { execStore } from '../../../adapters/exec/index.js';
import { memoryStore } from '../../../adapters/memory/index.js';
import { restStore } from '../../../adapters/rest/index.js';
import { synapse } from '../../../adapters/synapse/index.js';
import { fakeHomeserver, fakeRestBackend } from '../../../adapters/testing/index.js';
import { AddressBook } from '../../../lib/identity/address-book.js';
import { publicKeyOf, signed } from '../../../lib/identity/signing.js';
import { call, configFile, folder, kitWith, listen, until, using } from '../../support/harness.js';
import { brokenStore, email, phone } from '../../support/stores.js';

describe('the identity service', () => {
  const identities = [
    { username: 'anna', threepids: [email('Strauß@corp.example')] },
    { username: 'kim', threepids: [email('kim@corp.example'), phone('020 7946 0000'), email('team@corp.example')] },
    { username: 'lee', threepids: [email('TEAM@corp.example')] },
  ];
  const KIM = '@kim:example.org';
  let homeserver;
  beforeEach(async () => (homeserver = await using(fakeHomeserver())));

  async function serve(options) {
    const kit = kitWith({
      defaultCountry: 'GB',
      homeserver: synapse({ url: homeserver.url }),
      stores: [memoryStore({ identities })],
      ...options,
    });
    await kit.start();
    const url = `${await listen(kit.middleware)}/_matrix/identity`;
    const ask = (path, token, body) => call(url + path, { method: body ? 'POST' : 'GET', token, body });
    const tryRegister = (access_token, matrix_server_name = 'example.org') =>
      ask('/v2/account/register', undefined, { access_token, matrix_server_name });
    const register = async (userId = '@alice:example.org') =>
      (await tryRegister(homeserver.openIdFor(userId))).body.token;
    const pepperFor = async (token) => (await ask('/v2/hash_details', token)).body.lookup_pepper;
    /** The owner of each address, or the status. */
    async function lookUp(token, addresses, { algorithm = 'sha256', pepper } = {}) {
      pepper ??= await pepperFor(token);
      const sent = addresses.map((address) =>
        algorithm === 'none' ? address : hash('sha256', `${address} ${pepper}`, 'base64url'),
      );
      const { status, body } = await ask('/v2/lookup', token, { algorithm, pepper, addresses: sent });
      return status === 200 ? sent.map((each) => body.mappings[each]) : `${status} ${body.errcode}`;
    }
    return { kit, ask, tryRegister, register, pepperFor, lookUp };
  }

  it('answers probes and empty terms without a token', async () => {
    const { ask } = await serve();
    expect([
      (await ask('/v2')).body,
      (await ask('/v2/terms')).body,
      (await ask('/versions')).body.versions.at(-1),
    ]).to.deep.equal([{}, { policies: {} }, 'v1.1']);
  });

  it('registers, knows a token in the header or the query, and logs it out', async () => {
    const { ask, register } = await serve();
    const token = await register();
    for (const answer of [await ask('/v2/account', token), await ask(`/v2/account?access_token=${token}`)])
      expect(answer.body).to.deep.equal({ user_id: '@alice:example.org' });
    expect((await ask('/v2/account/logout', token, {})).status).to.equal(200);
    const after = [
      await ask('/v2/account', token),
      await ask('/v2/hash_details'),
      await ask('/v2/account/logout', token, {}),
    ];
    expect(after.map(({ status, body }) => `${status} ${body.errcode}`)).to.deep.equal([
      '401 M_UNAUTHORIZED',
      '401 M_UNAUTHORIZED',
      '401 M_UNKNOWN_TOKEN',
    ]);
  });

  it('answers 401 only for a bad OpenID token, and 502 while the homeserver fails', async () => {
    const { tryRegister, kit, ask } = await serve();
    expect((await tryRegister('nonsense')).status).to.equal(401);
    expect((await ask('/v2/account/register', undefined, {})).body.errcode).to.equal('M_MISSING_PARAMS');
    const good = homeserver.openIdFor('@alice:example.org');
    for (const fault of ['fail', 'rate-limit', 'rubbish', 'drop']) {
      homeserver.behave(fault);
      expect((await tryRegister(good)).status).to.equal(502);
    }
    expect(JSON.stringify(kit.log.entries)).not.to.include(good);
  });

  it('asks only configured servers, without our headers, and believes each about its own users only', async () => {
    const [partner, stranger] = [await using(fakeHomeserver()), await using(fakeHomeserver())];
    const { tryRegister } = await serve({
      homeserver: synapse({
        url: homeserver.url,
        headers: { 'x-key': 'k' },
        federation: { 'partner.example': partner.url },
      }),
    });
    const statuses = [
      await tryRegister(partner.openIdFor('@pat:partner.example'), 'partner.example'),
      await tryRegister(partner.openIdFor(KIM), 'partner.example'),
      await tryRegister('x', new URL(stranger.url).host),
      await tryRegister('x', 'constructor'),
    ].map(({ status }) => status);
    expect([statuses, stranger.calls, partner.calls[0].headers['x-key']]).to.deep.equal([
      [200, 401, 403, 403],
      [],
      undefined,
    ]);
  });

  it('wants the terms accepted, in any one language, and again for a new version', async () => {
    const root = folder();
    async function withVersion(version) {
      const yaml = `matrix.domain: example.org\nstorage.path: ${root}\npolicy.policies.tos.version: ${version}\npolicy.policies.tos.terms: { en: { name: Terms, url: 'https://e/en' }, fr: { name: Termes, url: 'https://e/fr' } }`;
      const { policy, state } = await loadConfig(configFile(yaml));
      return serve({ policy, state });
    }
    const { ask, register } = await withVersion('1.0');
    const token = await register();
    expect((await ask('/v2/terms')).body.policies.tos).to.deep.include({
      version: '1.0',
      fr: { name: 'Termes', url: 'https://e/fr' },
    });
    for (const [url, errcode] of [
      ['https://e/other', 'M_TERMS_NOT_SIGNED'],
      ['https://e/fr', undefined],
    ]) {
      await ask('/v2/terms', token, { user_accepts: [url] });
      for (const path of ['/v2/account', '/v2/hash_details'])
        expect((await ask(path, token)).body.errcode).to.equal(errcode);
    }
    expect((await ask('/v2/account', await register('@bob:example.org'))).status).to.equal(403);
    expect((await (await withVersion('2.0')).ask('/v2/account', token)).status).to.equal(403);
  });

  for (const algorithm of ['sha256', 'none']) {
    it(`finds both foldings and a national number by ${algorithm}, and nobody for a shared address`, async () => {
      const later = memoryStore({
        identities: [{ username: 'late', threepids: [email('kim@corp.example'), email('team@corp.example')] }],
      });
      const { register, lookUp } = await serve({
        stores: [memoryStore({ identities }), later],
        hashing: { algorithms: [algorithm] },
      });
      const token = await register();
      const asked = [
        'strauss@corp.example email',
        'strauß@corp.example email',
        '442079460000 msisdn',
        'kim@corp.example email',
        'team@corp.example email',
        'rubbish',
      ];
      expect(await lookUp(token, asked, { algorithm })).to.deep.equal([
        '@anna:example.org',
        '@anna:example.org',
        KIM,
        KIM,
        undefined,
        undefined,
      ]);
      expect(await lookUp(token, asked, { algorithm: algorithm === 'none' ? 'sha256' : 'none' })).to.equal(
        '400 M_INVALID_PARAM',
      );
      expect(await lookUp(token, asked, { algorithm, pepper: 'wrong' })).to.equal('400 M_INVALID_PEPPER');
    });
  }

  it("hashes and signs as the specification's vectors do", async () => {
    const book = new AddressBook();
    book.add({ person: { userId: KIM, threepids: [email('alice@example.com')] }, given: {} });
    const ownerOf = await book.hashedWith('matrixrocks', new AbortController().signal);
    expect(ownerOf(Buffer.from('4kenr7N9drpCJ4AfalmlGQVsOn3o2RHjkADUpXJWZUc', 'base64url')).owner).to.equal(KIM);
    const seed = 'YJDBA9Xnr2sVqXD9Vj7XVUnmFZcZrlw8Md7kMW+3XA1';
    expect([
      publicKeyOf(seed),
      signed({ two: 'Two', one: 1 }, 'domain', { id: 'ed25519:1', seed }).signatures.domain['ed25519:1'],
    ]).to.deep.equal([
      'XGX0JRS2Af3be3knz2fBiRbApjm2Dh61gXDJA8kcJNI',
      'KqmLSbO39/Bzb0QIYE82zqLwsA+PDzYIpIRA2sRQ4sL53+sN6/fpNSoqE7BP7vBZhG6kYdD13EIMJpvhJI+6Bw',
    ]);
  });

  it('fetches a REST listing once for both uses, follows a refresh, and answers 503 until it has one', async () => {
    const backend = await using(fakeRestBackend({ people: identities }));
    const stores = () => [restStore({ host: backend.url, endpoints: { list: '/users' } })];
    const { register, lookUp, kit } = await serve({ stores: stores() });
    const token = await register();
    expect([await lookUp(token, ['kim@corp.example email']), backend.calls.length]).to.deep.equal([[KIM], 1]);
    backend.people = identities.slice(0, 1);
    await kit.index.refresh();
    expect([await lookUp(token, ['kim@corp.example email']), backend.calls.length]).to.deep.equal([[undefined], 2]);

    backend.behave('fail');
    const cold = await serve({ stores: stores() });
    expect(await cold.lookUp(await cold.register(), ['kim@corp.example email'])).to.equal('503 M_UNKNOWN');
  });

  it("lists through Exec's hashEnabled", async () => {
    const bulk = { command: 'printf', args: ['email\\tkim@corp.example\\tkim\\n'], output: 'plain' };
    const { register, lookUp, kit } = await serve({
      stores: [execStore({ identity: { hashEnabled: true, lookup: { bulk } } })],
    });
    await kit.index.refresh();
    expect(await lookUp(await register(), ['kim@corp.example email'])).to.deep.equal([KIM]);
  });

  it('names at start a store that sha256 cannot reach, and answers 503 for a plain lookup while it is down', async () => {
    expect((await serve({ stores: [brokenStore()] })).kit.log.text('warn')).to.match(
      /^broken: .*listing.*algorithms: \[none\]/,
    );
    const { kit, register, lookUp } = await serve({ stores: [brokenStore()], hashing: { algorithms: ['none'] } });
    expect(kit.log.text('warn')).to.equal('');
    expect(await lookUp(await register(), ['kim@corp.example email'], { algorithm: 'none' })).to.equal('503 M_UNKNOWN');
  });

  it('keeps its pepper and its tokens over a restart, and creates no folder before it needs one', async () => {
    const root = folder({ 'kit.yaml': 'matrix.domain: example.org' });
    const start = async () => serve({ state: (await loadConfig(join(root, 'kit.yaml'))).state });
    const first = await start();
    expect(readdirSync(root)).to.deep.equal(['kit.yaml']);
    const token = await first.register();
    const peppers = new Set(await Promise.all([1, 2, 3].map(() => first.pepperFor(token))));
    await first.kit.close();
    expect(peppers.size).to.equal(1);
    expect(await (await start()).lookUp(token, ['kim@corp.example email'], { pepper: [...peppers][0] })).to.deep.equal([
      KIM,
    ]);
  });

  for (const hashing of [
    { rotationPolicy: 'per_requests', requests: 2 },
    { rotationPolicy: 'per_seconds', delay: 1 },
  ]) {
    it(`rotates ${hashing.rotationPolicy}, without failing a user who was told the old pepper`, async () => {
      const { register, pepperFor, lookUp } = await serve({ hashing: { ...hashing, pepperLength: 9 } });
      const [alice, bob] = [await register(), await register('@bob:example.org')];
      const pepper = await pepperFor(bob);
      const asked = ['kim@corp.example email'];
      await lookUp(alice, asked);
      expect(await pepperFor(alice))
        .to.equal(pepper)
        .and.match(/^[A-Za-z0-9]{9}$/);
      await lookUp(alice, asked);
      await until(async () => (await pepperFor(alice)) !== pepper);
      expect([
        await lookUp(bob, asked, { pepper }),
        await lookUp(bob, asked),
        await lookUp(bob, asked, { pepper }),
      ]).to.deep.equal([[KIM], [KIM], '400 M_INVALID_PEPPER']);
    });
  }

  it("fails none of a user's overlapping lookups, however often the pepper is due", async () => {
    const { register, pepperFor, lookUp } = await serve({ hashing: { rotationPolicy: 'per_requests', requests: 1 } });
    const token = await register();
    const told = [];
    for (let count = 0; count < 30; count++) {
      told.push(await pepperFor(token));
      if (count >= 4)
        expect(await lookUp(token, ['kim@corp.example email'], { pepper: told[count - 4] })).to.deep.equal([KIM]);
    }
    expect(new Set(told).size).to.be.above(3);
  });

  for (const enabled of [true, false]) {
    it(`keeps its addresses when a listing has no usable ID, with the index ${enabled ? 'on' : 'off'}`, async () => {
      const backend = await using(fakeRestBackend({ people: identities }));
      const stores = [restStore({ host: backend.url, endpoints: { list: '/users' } })];
      const { register, lookUp, kit } = await serve({ stores, index: { enabled, maxUsers: 3 } });
      await kit.index.refresh();
      backend.people = [{ username: '@', threepids: [email('x@corp.example')] }];
      await kit.index.refresh().catch(() => {});
      expect(kit.log.text('warn')).to.include('has a usable ID');
      expect(await lookUp(await register(), ['kim@corp.example email'])).to.deep.equal([KIM]);
    });
  }

  it('lets an earlier store that cannot list decide whose a hashed address is', async () => {
    const lookup = async (asked) =>
      asked.filter(({ medium }) => medium === 'email').map((threepid) => ({ threepid, id: 'real' }));
    const { register, lookUp } = await serve({
      stores: [{ name: 'first', identity: { lookup } }, memoryStore({ identities })],
    });
    expect(await lookUp(await register(), ['kim@corp.example email', '442079460000 msisdn'])).to.deep.equal([
      '@real:example.org',
      KIM,
    ]);
  });

  it('answers 503 to a registration that cannot be stored', async () => {
    const fail = () => Promise.reject(new Error('full'));
    const { tryRegister } = await serve({ state: { get: fail, set: fail, delete: fail } });
    expect((await tryRegister(homeserver.openIdFor(KIM))).status).to.equal(503);
  });

  it('believes X-Forwarded-For, for the limit on v1, only from a private address', async () => {
    const { kit } = await serve({ identity: { v1: true, rateLimit: { perSecond: 0.01, burst: 1 } } });
    const ask = async (remoteAddress, claimed) => {
      const headers = { 'x-forwarded-for': claimed };
      const request = new Request('http://kit/_matrix/identity/api/v1/lookup?medium=email&address=a@b', { headers });
      return (await kit.fetch(request, { remoteAddress })).status;
    };
    expect([await ask('10.0.0.1', '192.0.2.1'), await ask('10.0.0.1', '192.0.2.2')]).to.deep.equal([200, 200]);
    expect([await ask('203.0.113.9', '192.0.2.3'), await ask('203.0.113.9', '192.0.2.4')]).to.deep.equal([200, 429]);
  });

  it('limits each user by the number of addresses, and a lookup by its size', async () => {
    const { register, lookUp } = await serve({ identity: { rateLimit: { perSecond: 0.01, burst: 10_005 } } });
    const [token, many] = [await register(), (count) => Array.from({ length: count }, (_, at) => `${at}@x email`)];
    expect(await lookUp(token, many(10_001))).to.equal('400 M_TOO_LARGE');
    expect(await lookUp(token, many(10_000))).to.have.length(10_000);
    expect(await lookUp(token, many(6))).to.equal('429 M_LIMIT_EXCEEDED');
    expect(await lookUp(await register('@bob:example.org'), many(6))).to.have.length(6);
  });

  it('says that a route is switched off or not served, as a Matrix error with CORS headers', async () => {
    const { ask } = await serve();
    for (const path of [
      '/api/v1/lookup',
      '/api/v1',
      '/v2/validate/email/requestToken',
      '/v2/3pid/bind',
      '/v2/3pid/unbind',
      '/v2/store-invite',
    ]) {
      const { status, body, headers } = await ask(path, undefined, {});
      expect([status, body.errcode, headers.get('access-control-allow-origin')]).to.deep.equal([
        404,
        'M_UNRECOGNIZED',
        '*',
      ]);
      expect(body.error).to.match(/switched off|only looks addresses up/);
    }
    expect((await (await serve({ identity: { v2: false } })).ask('/v2/terms')).body.error).to.include('switched off');
  });

  it('serves v1 on request, signed with the key that it publishes', async () => {
    const { ask } = await serve({ identity: { v1: true } });
    const { signatures, ...signed } = (await ask('/api/v1/lookup?medium=email&address=Kim@corp.example')).body;
    const { public_key: key } = (await ask('/api/v1/pubkey/ed25519:0')).body;
    const canonical = JSON.stringify(Object.fromEntries(Object.entries(signed).sort()));
    const publicKey = createPublicKey({
      format: 'jwk',
      key: { kty: 'OKP', crv: 'Ed25519', x: Buffer.from(key, 'base64').toString('base64url') },
    });
    expect([
      signed.mxid,
      verify(null, Buffer.from(canonical), publicKey, Buffer.from(signatures['example.org']['ed25519:0'], 'base64')),
    ]).to.deep.equal([KIM, true]);
    expect((await ask(`/v2/pubkey/isvalid?public_key=${encodeURIComponent(key)}`)).body).to.deep.equal({ valid: true });
    expect((await ask('/api/v1/lookup?medium=email&address=x@y')).body).to.deep.equal({});
    const bulk = await ask('/api/v1/bulk_lookup', undefined, {
      threepids: [
        ['email', 'x@y'],
        ['msisdn', '442079460000'],
      ],
    });
    expect(bulk.body).to.deep.equal({ threepids: [['msisdn', '442079460000', KIM]] });
  });
});
