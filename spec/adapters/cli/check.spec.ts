import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { fakeHomeserver, fakeRestBackend } from '../../../adapters/testing/index.js';
import { folder, listen, using } from '../../support/harness.js';
import { freePort } from '../../support/ports.js';
import { runCommand } from '../../support/process.js';

describe('matrix-identity-kit check', () => {
  const config = (settings, files) =>
    join(folder({ 'kit.yaml': JSON.stringify({ 'matrix.domain': 'example.org', ...settings }), ...files }), 'kit.yaml');
  const check = (settings, files, args = [], options = {}) =>
    runCommand(['check', '-c', config(settings, files), ...args], options);
  const rest = (host, more) => ({ rest: { enabled: true, host, ...more } });
  const memory = { enabled: true, identities: [{ username: 'kim' }] };

  it('prints a line for each link, exits with 0, and writes nothing', async () => {
    const [backend, homeserver] = [await using(fakeRestBackend()), await using(fakeHomeserver())];
    const file = config({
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
      async () => [
        { stores: [{ module: './s.mjs' }] },
        {
          's.mjs':
            "export default () => ({ name: 'mine', profile: { getProfile() {} }, check: async () => [{ problem: 'no licence', mend: 'Buy one' }] });",
        },
      ],
    ],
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
      /FAULT +public search +.*not by the kit/,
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
