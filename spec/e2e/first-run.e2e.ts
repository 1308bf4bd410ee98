import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { certificate } from '../support/certificate.js';
import { call, rejection } from '../support/harness.js';
import { person, root, SUFFIX, unit } from '../support/ldif.js';
import { launch } from '../support/process.js';
import { email, ids, local } from '../support/stores.js';
import { freePort } from './ports.js';
import { logIn, Stage } from './services.js';

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const PEOPLE = [
  { username: 'kim', password: 'pw', displayName: 'Kim Park' },
  { username: 'leon', password: 'pw', displayName: 'Léon Marchand', threepids: [email('leon@corp.example')] },
];

describe('a first run of the packed kit', () => {
  let stage, home, env, ldapUrl, tls, publicUrl, synapse;
  const shell = (command, cwd = home) =>
    execFileSync('sh', ['-c', command], { cwd, env: { ...process.env, ...env }, stdio: 'pipe', encoding: 'utf8' });
  const folder = (name) => (mkdirSync(join(stage.root, name), { recursive: true }), join(stage.root, name));

  after(() => stage.close());
  before(async () => {
    stage = new Stage();
    home = folder('home');
    const [{ filename }] = JSON.parse(shell(`npm pack --json --ignore-scripts --pack-destination ${stage.root}`, '.'));
    shell(
      `npm install --prefix . --no-audit --no-fund --prefer-offline ../${filename} ldapts@${devDependencies.ldapts}`,
    );

    const ldapPort = await freePort();
    const ldif = stage.file('entries.ldif', [root, unit('people'), ...PEOPLE.map((each) => person(each))].join(''));
    await stage.service('openldap', [ldapPort, join(stage.root, 'ldap'), ldif], /slapd starting/, {
      env: { LOG: 'none' },
    });
    ldapUrl = `ldap://127.0.0.1:${ldapPort}`;
    tls = { ...(await certificate(folder('tls'))), port: await freePort() };
    publicUrl = `https://127.0.0.1:${tls.port}`;
    // This pip installs where Synapse will look, and the private CA is trusted.
    shell('python3 -m venv ../venv');
    writeFileSync(
      join(folder('bin'), 'pip'),
      `#!/bin/sh\nexec ${stage.root}/venv/bin/pip "$@" --quiet --target ${folder('site')}`,
      { mode: 0o755 },
    );
    env = {
      PATH: `${folder('bin')}:${process.env.PATH}`,
      NODE_EXTRA_CA_CERTS: tls.cert,
    };
    synapse = await stage.synapse(
      { public_baseurl: publicUrl },
      { PYTHONPATH: folder('site'), SSL_CERT_FILE: tls.cert },
    );
    mkdirSync(join(synapse.data, 'conf.d'));
    chmodSync(join(synapse.data, 'signing.key'), 0o600);
    writeFileSync(join(synapse.data, 'conf.d/site.yaml'), `public_baseurl: ${publicUrl}`);
  });

  it('goes from an empty folder to search, login and an invite, by init, its steps and check', async () => {
    const flags = [
      `--synapse ${synapse.data}/homeserver.yaml --new-listener-port ${await freePort()} --port ${await freePort()}`,
      `--store ldap --store-url ${ldapUrl} --store-user cn=admin,${SUFFIX} --store-secret-file ${stage.file('password', 'admin\n')}`,
    ];
    const printed = shell(`npx --no matrix-identity-kit init --yes ${flags.join(' ')}`);
    expect(printed).to.include('"Léon Marchand", 1 address');
    const [serve, ...commands] = [...printed.matchAll(/^ +\$ (.*)/gm)].map(([, command]) => command);
    const check = commands.pop();

    // Without npx in between, so that the process can be ended.
    const kit = await stage.keep(launch('sh', ['-c', serve.replace('npx ', 'exec node_modules/.bin/')], { cwd: home }));
    await kit.says(/ldap: indexed/);
    const [include] = /include ".*";/.exec(printed);
    const edit = (rules) => `${include}\n${rules.slice(rules.indexOf("# Synapse's"))}`;
    const url = await stage.proxy('nginx', {
      kit: 'http://unused',
      synapse: synapse.url,
      tls,
      pages: ['directory'],
      edit,
    });
    for (const command of commands) shell(command);
    await synapse.restart(load(readFileSync(join(synapse.data, 'conf.d/zz-matrix-identity-kit.yaml'), 'utf8')));
    expect(
      shell(`echo pw | ${check} --user kim`)
        .split('\n')
        .filter((line) => line && !line.startsWith('ok')),
    ).to.deep.equal([]);

    expect((await rejection(logIn(url, 'kim', 'a guess'))).httpStatus).to.equal(403);
    const kim = await logIn(url, 'Kim', 'pw');
    expect(ids(await kim.searchUserDirectory({ term: 'marhcand' }))).to.deep.equal(local('leon'));
    kim.setIdentityServerUrl(url);
    const { token } = await kim.registerWithIdentityServer(await kim.getOpenIdToken());
    const invite = { id_server: new URL(publicUrl).host, id_access_token: token, ...email('leon@corp.example') };
    const { room_id: roomId } = await kim.createRoom({});
    await call(`${url}/_matrix/client/v3/rooms/${roomId}/invite`, { token: kim.getAccessToken(), body: invite });
    const leon = await logIn(url, 'leon', 'pw');
    expect(Object.keys((await leon.http.authedRequest('GET', '/sync')).rooms.invite)).to.deep.equal([roomId]);
  });

  it('asks at a terminal, again after a wrong answer, and shows no password', async () => {
    const config = join(folder('asked'), 'kit.yaml');
    const run = await stage.keep(
      launch('script', ['-qec', `node_modules/.bin/matrix-identity-kit init -c ${config}`, '/dev/null'], {
        cwd: home,
        input: null,
      }),
    );
    const ldap = (password) => [
      ['Where your people', 'ldap'],
      ['The LDAP server', ldapUrl],
      ['The account', `cn=admin,${SUFFIX}`],
      ["account's password", password],
    ];
    let heard = 0;
    for (const [question, answer] of [
      ['homeserver.yaml', ''],
      ['server_name', 'example.org'],
      ['clients use', 'matrix.example.org'],
      ['That must be an http', 'https://matrix.example.org'],
      ...ldap('marked-wrong'),
      ['Try again', ''],
      ...ldap('admin'),
      [SUFFIX + ')', ''],
      ['What the kit is to do', 'search'],
      ...["Synapse's own port", 'reverse proxy', "kit's own port"].map((each) => [each, '']),
    ]) {
      await run.ready(() => run.stdout.includes(question, heard), 60_000);
      heard = run.stdout.length;
      run.child.stdin.write(`${answer}\r`);
    }
    expect(await run.exited).to.equal(0);
    expect(run.stdout).to.include('Try every link').and.not.include('marked');
    expect(load(readFileSync(config, 'utf8')).ldap.connection.baseDn).to.equal(SUFFIX);
  });

  it('runs the demo on Node 24', async () => {
    const tools = folder('node-24');
    shell('npm install --prefix . --no-audit --no-fund node@24', tools);
    const node = join(tools, 'node_modules/.bin/node');
    expect(shell(`${node} --version`)).to.match(/^v24\./);
    cpSync('examples/demo', join(home, 'demo'), { recursive: true });
    writeFileSync(join(home, 'demo/package.json'), '{ "type": "module" }');
    const demo = await stage.keep(launch(node, ['demo/main.ts'], { cwd: home, env: { PORT: '0' } }));
    await demo.ready(() => /Open http/.test(demo.stdout), 60_000);
    const [[, url], [, token]] = [/Open (\S+)/.exec(demo.stdout), /Bearer ([^']+)/.exec(demo.stdout)];
    const { body } = await call(`${url}/_matrix/client/v3/user_directory/search`, {
      token,
      body: { search_term: 'marhcand' },
    });
    expect([ids(body), (await fetch(url)).status]).to.deep.equal([local('leon.marchand'), 200]);
  });
});
