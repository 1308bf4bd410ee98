import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { dirname } from 'node:path';
import { expect } from 'chai';
import { discoveryUrl } from '../../../adapters/cli/check/discovery.js';
import { fakeHomeserver, fakeRestBackend } from '../../../adapters/testing/index.js';
import { certificate } from '../../support/certificate.js';
import { callCommand } from '../../support/command.js';
import { configFile, folder, listen, using } from '../../support/harness.js';
import { freePort } from '../../support/ports.js';
import { runCommand } from '../../support/process.js';

describe('matrix-identity-kit check', () => {
  const check = (settings, files, args = [], options = undefined) =>
    (options ? runCommand : callCommand)(['check', '-c', configFile(settings, files), ...args], options);
  const rest = (host, more) => ({ rest: { enabled: true, host, ...more } });
  const memory = { enabled: true, identities: [{ username: 'kim' }] };

  it('prints a line for each link, exits with 0, and writes nothing', async () => {
    const [backend, homeserver] = [await using(fakeRestBackend()), await using(fakeHomeserver())];
    const file = configFile({
      ...rest(backend.url, { endpoints: { auth: '', list: '/users' } }),
      'homeserver.url': homeserver.url,
    });
    const { status, stdout, stderr } = await runCommand(['check', '-c', file]);
    expect([status, stderr, readdirSync(dirname(file))]).to.deep.equal([0, '', ['kit.yaml']]);
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => line.split(/ {2,}/).slice(0, 2).join(' ')),
    ).to.deep.equal([
      ...[
        'config',
        'rest search by name',
        'rest search by address',
        'rest lookup',
        'rest bulk lookup',
        'rest profile',
        'rest listing',
        ...Array(3).fill('rest sample'),
      ].map((link) => `ok ${link}`),
      ...['homeserver', 'homeserver search', 'server name', 'identity service'].map((link) => `ok ${link}`),
      'warn public URL',
      'ok index',
      'ok state',
    ]);
  });

  const site = () => listen((_, response) => response.end('<html>Welcome</html>'));
  const script = (body) => ({ script: `#!/bin/sh\n${body}\n` });
  const backendAt = async (options) => (await using(fakeRestBackend(options))).url;
  const homeserver = async () => ({ 'homeserver.url': (await using(fakeHomeserver())).url });
  /** A store of the administrator's own, with these members beside its profiles. */
  const own = (members, settings) => [
    { stores: [{ module: './s.mjs' }], ...settings },
    {
      's.mjs': `const down = async () => { throw new Error('no licence'); }; export default () => ({ name: 'mine', profile: { getProfile() {} }, ${members} });`,
    },
  ];
  const slowSearch = 'directory: { search: () => new Promise((done) => setTimeout(done, 200, { users: [] })) }';
  /** The fake homeserver, but for the paths that hold `part`. */
  async function answering(part, status, body = {}) {
    const { url } = await using(fakeHomeserver());
    const front = await listen(async (request, response) => {
      if (request.url.includes(part)) return response.writeHead(status).end(JSON.stringify(body));
      const answer = await fetch(url + request.url, { method: request.method });
      response.writeHead(answer.status).end(await answer.text());
    });
    return { memory, 'homeserver.url': front };
  }
  /** A homeserver whose module reports these settings and this outcome of a call, and which lacks the path `missing`. */
  async function withModule(settings, outcome, missing = '/nothing') {
    const { url } = await using(fakeHomeserver());
    const front = await listen(async (request, response) => {
      if (request.url.includes(missing)) return response.writeHead(404).end('{}');
      if (request.url.endsWith('/status'))
        return response.end(JSON.stringify({ login: true, settings: { has_public_baseurl: true, ...settings } }));
      if (request.url.includes('/identity_server?')) return response.end(JSON.stringify(outcome));
      const answer = await fetch(url + request.url, { method: request.method });
      response.writeHead(answer.status).end(await answer.text());
    });
    return { memory, 'homeserver.url': front };
  }
  const wellKnown = (address) => ({ 'm.identity_server': { base_url: address } });
  async function behindRedirect(headers) {
    const publicUrl = await listen((request, response) => {
      if (request.url.startsWith('/.well-known/')) return response.writeHead(301, { location: '/file' }).end();
      response
        .writeHead(request.url === '/file' ? 200 : 508, headers)
        .end(JSON.stringify(wellKnown('https://127.0.0.1')));
    });
    return [{ memory, ...(await homeserver()), 'server.publicUrl': publicUrl }];
  }
  /** For each line that is expected: the config, and the files beside it. */
  const BROKEN = [
    [/FAULT +stores +none is switched on/, async () => [{}]],
    [
      /FAULT +rest +http:\S+ cannot be reached.*correct rest.host/,
      async () => [rest(`http://127.0.0.1:${await freePort()}`)],
    ],
    [
      /FAULT +rest +.*answers under \/_mxisd. Set rest.prefix: \/_mxisd/,
      async () => [rest(await backendAt({ prefix: '/_mxisd' }))],
    ],
    [/FAULT +rest +.*Set rest.prefix: \/_ma1sd/, async () => [rest(await backendAt(), { prefix: '/_mxisd' })]],
    [
      /FAULT +rest +.*\/find answers 404.*rest.endpoints.directory/,
      async () => [rest(await backendAt(), { endpoints: { directory: '/find' } })],
    ],
    [
      /warn +rest +.*may just mean "nobody".*rest.endpoints.profile.roles/,
      async () => [rest(await backendAt(), { 'endpoints.profile.roles': '/x' })],
    ],
    [/FAULT +rest login +.*HTML or XML, not JSON/, async () => [rest(await site())]],
    [
      /warn +rest listing +it is empty/,
      async () => [rest(await backendAt({ people: [] }), { 'endpoints.list': '/users' })],
    ],
    [
      /FAULT +rest listing +.*no usable ID/,
      async () => [rest(await backendAt({ people: [{ username: '@' }] }), { 'endpoints.list': '/users' })],
    ],
    [/FAULT +exec +auth: .*does not exist/, async () => [{ exec: { enabled: true, 'auth.command': './none' } }]],
    [
      /FAULT +exec login +it accepted a made-up user/,
      async () => [{ exec: { enabled: true, auth: { command: './script', input: 'json' } } }, script('exit 0')],
    ],
    [
      /FAULT +exec listing +.*status 3[^]*warn +log +.*stderr: no database/,
      async () => [{ exec: { enabled: true, 'list.command': './script' } }, script('echo no database >&2; exit 3')],
    ],
    [
      /FAULT +mine +no licence. Buy one/,
      async () => own("check: async () => [{ problem: 'no licence', mend: 'Buy one' }]"),
    ],
    [/FAULT +mine +no licence. Check its settings/, async () => own('check: down')],
    [/FAULT +mine start +no licence/, async () => own('start: down')],
    [
      /FAULT +mine address listing +no licence/,
      async () => own('identity: { lookup: async () => [], async *list() { await down(); } }'),
    ],
    [
      /FAULT +mine search by name +it took \d+ ms, and a search waits only 50. Give it a listing/,
      async () => own(slowSearch, { 'directory.timeout': 50 }),
    ],
    [
      /warn +mine search by name +.*no rows until it has been listed/,
      async () => own(`${slowSearch}, users: { async *list() { yield { id: 'kim' }; } }`, { 'directory.timeout': 50 }),
    ],
    [/warn +homeserver +there is none.*\nwarn +identity service +v2 is announced/, async () => [{ memory }]],
    [/warn +homeserver +there is none.*\nok +index/, async () => [{ memory, 'matrix.v2': false, 'key.path': 'keys' }]],
    ...[
      { 'matrix.v2': true },
      { key: { path: 'keys' } },
      { 'storage.provider.sqlite.database': 'ma1sd.db' },
      { 'hashing.enabled': true },
    ].map((more) => [
      /FAULT +identity service +v2 is announced.*502. Set homeserver.url.*matrix.v2: false/,
      async () => [{ memory, ...more }],
    ]),
    [
      /warn +Synapse module +.*older than the kit.*\nwarn +local passwords +Synapse does not tell/,
      async () => [{ ...(await answering('/_synapse/client', 200, { login: true })), ...rest(await backendAt()) }],
    ],
    [
      /warn +local passwords +they are on/,
      async () => [
        {
          ...(await answering('/capabilities', 200, { capabilities: { 'm.change_password': { enabled: true } } })),
          ...rest(await backendAt()),
          'server.internal.allowFrom': '127.0.0.1',
          'homeserver.adminToken': 'x',
        },
      ],
    ],
    [
      /warn +identity discovery +Synapse tells clients of no identity server. Set default_identity_server and public_baseurl/,
      async () => [await answering('/.well-known/', 404, { errcode: 'M_NOT_FOUND' })],
    ],
    [
      /warn +invites by address +not tried. That takes this version's module/,
      async () => [await answering('/.well-known/', 200, wellKnown('https://127.0.0.1'))],
    ],
    [
      /FAULT +invites by address +.*is no https:\/\/ address/,
      async () => [await withModule({ default_identity_server: 'id.corp.example' })],
    ],
    ...[
      [/FAULT +invites by address +.*the name does not resolve/, { outcome: 'unknown_host' }],
      [/FAULT +invites by address +.*the call fails \(Odd\)/, { outcome: 'from_a_later_module', detail: 'Odd' }],
      [/warn +invites by address +not tried, since the module does not know/, { outcome: 'unsupported' }],
    ].map(([line, outcome]) => [
      line,
      async () => [await withModule({ default_identity_server: 'https://127.0.0.1' }, outcome)],
    ]),
    [
      /FAULT +identity service +.*needs the resource "openid"/,
      async () => [
        await withModule({ default_identity_server: 'https://127.0.0.1' }, { answered_with: 508 }, '/openid/'),
      ],
    ],
    [
      /ok +identity discovery +clients are told of https:\/\/127.0.0.1/,
      () => behindRedirect({ 'access-control-allow-origin': '*' }),
    ],
    [/warn +identity discovery +clients in a browser may not read/, () => behindRedirect({})],
    [
      /FAULT +Synapse module +it cannot be told, since the homeserver answered 502/,
      async () => [await answering('/_synapse/client', 502)],
    ],
    [
      /warn +Synapse module +it has login: false/,
      async () => [{ ...(await answering('/_synapse/client', 200, { login: false })), ...rest(await backendAt()) }],
    ],
    [
      /warn +Synapse module +it is not loaded, so search sees changed accounts only at the next listing/,
      async () => [
        {
          ...(await answering('/_synapse/admin', 200, { users: [] })),
          homeserver: { indexUsers: true, adminToken: 'x' },
        },
      ],
    ],
    [/warn +server name +the homeserver does not tell it/, async () => [await answering('/profile/', 401)]],
    [/warn +identity service +.*needs the resource "openid"/, async () => [await answering('/openid/', 404)]],
    [
      /FAULT +public URL +it is no http/,
      async () => [{ memory, ...(await homeserver()), 'server.publicUrl': 'example.org' }],
    ],
    [
      /FAULT +state +.*is damaged/,
      async () => [{ memory, ...(await homeserver()) }, { [`state/pepper-${hash('sha256', 'pepper')}.json`]: '{' }],
    ],
    [/FAULT +login of kim +no password was given/, async () => [{ memory }, {}, ['--user', 'kim']]],
    [
      /FAULT +homeserver +http:\S+ cannot be reached/,
      async () => [{ memory, 'homeserver.url': `http://127.0.0.1:${await freePort()}` }],
    ],
    [
      /FAULT +homeserver +.*Is homeserver.url the address of Synapse/,
      async () => [{ memory, 'homeserver.url': await site() }],
    ],
    [
      /warn +rest hashed lookup[^]*FAULT +Synapse module +it is not loaded.*set server.internal.secret/,
      async () => [{ ...rest(await backendAt()), ...(await homeserver()) }],
    ],
    [
      /warn +Synapse module +.*old REST password provider/,
      async () => [{ ...rest(await backendAt()), ...(await homeserver()), 'server.internal.allowFrom': '127.0.0.1' }],
    ],
    [
      /FAULT +public search +.*not by the kit.*\nwarn +public profiles +.*\nwarn +public identity service/,
      async () => [{ memory, ...(await homeserver()), 'server.publicUrl': await site() }],
    ],
    [
      /FAULT +public URL +.*ECONNREFUSED/,
      async () => [{ memory, ...(await homeserver()), 'server.publicUrl': `http://127.0.0.1:${await freePort()}` }],
    ],
    [
      /warn +public URL +it also leads to the internal routes/,
      async () => [
        {
          memory,
          ...(await homeserver()),
          'server.publicUrl': await listen((_, response) => response.writeHead(508).end()),
        },
      ],
    ],
    [
      /FAULT +state +this user cannot write/,
      async () => [{ memory, ...(await homeserver()), 'storage.path': 'kit.yaml/state' }],
    ],
    [/warn +config +.*"firebase" is a setting of ma1sd/, async () => [{ memory, 'firebase.enabled': true }]],
  ];
  for (const [line, arrange] of BROKEN) {
    it(`says ${line.source}`, async () => {
      const { status, stdout } = await check(...(await arrange()));
      expect(stdout).to.match(line);
      expect(status).to.equal(line.source.includes('FAULT') ? 1 : 0);
    });
  }

  for (const [line, behaviour, path] of [
    [/server name +it cannot be told, since the homeserver answered 429/, 'rate-limit', '/profile'],
    [/Synapse module +it cannot be told, since the homeserver gave no answer/, 'drop', '/_synapse'],
    [/homeserver +.*no answer within.*http:\/\/127.0.0.1|homeserver +.*http:\/\/127.0.0.1.*no answer/, 'hang', ''],
  ]) {
    it(`does not take a homeserver's "${behaviour}" for a wrong config`, async () => {
      const fake = await using(fakeHomeserver());
      fake.behave(behaviour, path);
      expect((await check({ memory, homeserver: { url: fake.url, timeout: 1500 } })).stdout).to.match(line);
    });
  }

  it("tries the public URL as a client would, without the homeserver's private CA", async () => {
    const [ours, theirs] = [await certificate(folder()), await certificate(folder())];
    const proxy = createServer({ cert: readFileSync(theirs.cert), key: readFileSync(theirs.key) }, (_, response) =>
      response.writeHead(508).end(),
    );
    const publicUrl = (await listen(undefined, proxy)).replace('http', 'https');
    const settings = { memory, ...(await homeserver()), 'homeserver.tls.ca': ours.cert, 'server.publicUrl': publicUrl };
    expect((await check(settings)).stdout).to.match(/FAULT +public URL +.*NODE_EXTRA_CA_CERTS/);
    const env = { NODE_EXTRA_CA_CERTS: theirs.cert };
    expect((await check(settings, {}, [], { env })).stdout).to.match(/ok +public search/);
  });

  it('sends a made-up token only to a homeserver that has an authentication service check it', async () => {
    const fake = await using(fakeHomeserver());
    const tokens = () =>
      fake.calls.filter(({ path }) => /whoami|search/.test(path)).map(({ headers }) => headers.authorization);
    await check({ memory, 'homeserver.url': fake.url });
    expect(tokens()).to.deep.equal([undefined, undefined]);
    fake.calls.length = 0;
    fake.behave('rubbish', '/auth_metadata');
    await check({ memory, 'homeserver.url': fake.url });
    expect(tokens()).to.deep.equal(Array(2).fill('Bearer matrix-identity-kit-probe'));
  });

  it('looks for /.well-known where clients do, and never leaves loopback if the public URL is there', () => {
    const originFor = (base, domain) => new URL(discoveryUrl(new URL(base), domain)).origin;
    expect(originFor('https://matrix.example.org', 'example.org:8448')).to.equal('https://example.org');
    for (const base of ['http://127.0.0.1:81', 'https://localhost:82', 'http://[::1]:83'])
      expect(originFor(base, 'example.org')).to.equal(base);
  });

  it('reports a wrong config as JSON too, and exits with 2', async () => {
    const { status, stdout } = await check({ 'ldap.enabled': true }, {}, ['--json']);
    const { ok, checks } = JSON.parse(stdout);
    expect([status, ok]).to.deep.equal([2, false]);
    expect(checks[0])
      .to.include({ link: 'config', status: 'fault' })
      .and.have.property('message')
      .that.includes('"ldap.connection.host" is missing');
  });

  it('tries a login with the password from stdin, and never shows that', async () => {
    const settings = rest(await backendAt());
    const good = await check(settings, {}, ['--user', 'Kim.Park'], { input: 'kim.park-password\r\n' });
    const bad = await check(settings, {}, ['--user', 'Kim.Park'], { input: 'wrong-password' });
    expect([good.status, bad.status]).to.deep.equal([0, 1]);
    expect(good.stdout).to.match(/ok +login of Kim.Park +opens @kim.park:example.org \(Kim Park\)/);
    expect(bad.stdout).to.match(/FAULT +login of Kim.Park +refused/);
    expect(JSON.stringify([good, bad])).not.to.include('-password');
  });
});
