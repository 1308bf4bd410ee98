import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../../adapters/config/index.js';
import { execStore } from '../../../adapters/exec/index.js';
import { ConfigError } from '../../../lib/index.js';
import { featuresOf } from '../../../lib/stores/capabilities.js';
import { blocksOf } from '../../support/docs.js';
import { configFile, folder, kitWith } from '../../support/harness.js';

describe("the Exec store's settings", () => {
  const RECORD =
    '#!/bin/sh\n{ echo "$*|$DOMAIN|$ID|$KEPT"; cat; } > seen\n[ -z "$ID" ] || { echo \'{"auth":{"success":true}}\'; exit 128; }\n';

  for (const [style, yaml, seen] of [
    [
      "mxisd's dotted keys, with only the feature switched on",
      `exec.auth.enabled: true
exec.auth.command: './auth.sh'
exec.auth.args: ['{localpart}']
exec.auth.input.type: 'plain'
exec.auth.input.template: '{password}'
exec.auth.env:
  DOMAIN: '{domain}'`,
      'kim|example.org||\npw',
    ],
    [
      "ma1sd's nested keys, with a global env in which variables are left alone",
      `exec:
  auth: { enabled: true, command: ./auth.sh, args: [0123, '{localpart}'], input: { type: multilines, template: '{password}' } }
  env: { DOMAIN: '\${matrix.domain}', KEPT: '\${HOME}' }`,
      '0123 kim|example.org||${HOME}\npw',
    ],
    [
      'renamed tokens, other statuses and a bare output format',
      `exec:
  enabled: true
  token: { mxid: '{matrixId}' }
  auth:
    token: { localpart: '{username}' }
    command: ./auth.sh
    args: ['-u', '{username}']
    env: { DOMAIN: '{domain}', ID: '{matrixId}' }
    output: json
    exit: { success: [0, 128], failure: [1, 129] }`,
      '-u kim|example.org|@kim:example.org|\n',
    ],
  ]) {
    it(`runs a file with ${style}`, async () => {
      const root = folder({ 'kit.yaml': `matrix.domain: example.org\n${yaml}\n`, 'auth.sh': RECORD });
      const kit = kitWith(await loadConfig(join(root, 'kit.yaml')));
      await kit.start();
      expect(await kit.auth.authenticate({ user: 'kim', password: 'pw' })).to.deep.equal({
        userId: '@kim:example.org',
      });
      expect([readFileSync(join(root, 'seen'), 'utf8'), kit.log.text('warn')]).to.deep.equal([seen, '']);
    });
  }

  it('loads the samples in the manual', async () => {
    for (const sample of blocksOf('docs/exec-store.md', 'yaml')) {
      const { stores } = await loadConfig(configFile(`matrix.domain: example.org\n${sample}`));
      expect(stores).to.have.length(1);
    }
  });

  it('has a feature when its switch is on and it has a command', () => {
    const command = { command: 'true' };
    const all = {
      auth: command,
      'directory.search.byName': command,
      'identity.lookup.single': command,
      'profile.role': { command: '' },
      list: command,
    };
    expect(featuresOf(execStore(all))).to.deep.equal(['auth', 'directory', 'identity', 'users']);
    expect(featuresOf(execStore({ ...all, 'directory.enabled': false }))).to.deep.equal(['auth', 'identity']);
    expect(featuresOf(execStore({ ...all, index: false, 'identity.enabled': false }))).to.deep.equal([
      'auth',
      'directory',
    ]);
    expect(featuresOf(execStore({ ...all, enabled: false, 'identity.enabled': true }))).to.deep.equal(['identity']);
  });

  for (const [auth, said] of [
    [{ command: '/opt/{domain}/auth' }, '"auth.command" must hold no token'],
    [{ command: '/opt/%u', token: { localpart: '%u' } }, '"auth.command" must hold no token'],
    [{ env: { PATH: '/home/{localpart}' } }, '"auth.env.PATH" must hold no token'],
    [{ args: [{ localpart: null }] }, 'Put a token in quotes'],
    [{ token: { mxid: '{domain}' } }, 'two tokens one spelling'],
    [{ input: { type: 'json', template: '{"a": "\\{password}"}' } }, '"auth.input.template" is not JSON'],
    [{ output: 'xml' }, '"auth.output.type" must be one of json, plain'],
    [{ exit: { success: [1], failure: [1] } }, 'both success and failure'],
    [{ persistent: true, env: { P: '{password}' } }, 'starts the program once'],
    [{ persistent: true, output: 'plain' }, 'needs JSON'],
    [{ persistent: true, input: { template: '[{password}]' } }, 'must be a JSON object'],
  ]) {
    it(`refuses ${JSON.stringify(auth)}`, () => {
      expect(() => execStore({ auth: { command: 'true', ...auth } })).to.throw(ConfigError, said);
    });
  }

  it('names at start what is wrong with each program', async () => {
    const root = folder({ plain: 'text', windows: '#!/bin/sh\r\n', orphan: '#!/no/python\n' });
    const kit = kitWith({
      stores: [
        execStore({
          auth: { command: 'sh', args: ['-c', 'check {password}'] },
          directory: {
            search: { byName: { command: join(root, 'gone') }, byThreepid: { command: join(root, 'plain') } },
          },
          identity: {
            lookup: { single: { command: 'python3 store.py' }, bulk: { command: 'true', output: { template: 'x' } } },
          },
          profile: { displayName: { command: join(root, 'windows') }, role: { command: join(root, 'orphan') } },
        }),
      ],
    });
    await kit.start();
    const lines = kit.log.text('warn').split('\n');
    const expected = [
      /auth: the password is in args/,
      /auth: a token stands in a shell script/,
      /byName: .*gone does not exist/,
      /byThreepid: .*plain is not executable. Run chmod/,
      /single: .* is not on PATH/,
      /bulk: output.template is ignored/,
      /Windows line ends/,
      /needs \/no\/python/,
    ];
    expect(lines).to.have.length(expected.length);
    expected.forEach((pattern, at) => expect(lines[at]).to.match(pattern));
  });
});
