import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { SAMPLE_QUERIES } from '../../../adapters/cli/init/stores.js';
import { loadConfig } from '../../../adapters/config/index.js';
import { fakeServer } from '../../../adapters/testing/fake-server.js';
import { fakeRestBackend } from '../../../adapters/testing/index.js';
import { callCommand } from '../../support/command.js';
import { blocksOf } from '../../support/docs.js';
import { folder, kitWith, later, using } from '../../support/harness.js';
import { freePort } from '../../support/ports.js';

const PASSWORD = ' marked ${HOME} #1';
const SYNAPSE_FILE = 'zz-matrix-identity-kit.yaml';
const listener = (...names) => ({
  port: 8008,
  bind_addresses: ['::1', '127.0.0.1'],
  tls: false,
  resources: [{ names }],
});
const sampleOf = (key) =>
  blocksOf('docs/oidc.md', 'yaml')
    .map((text) => load(text))
    .find((sample) => sample[key])[key];

/** `synapse` is added to a homeserver.yaml, whose server_name is in conf.d, as on Debian. */
async function init(flags = [], { synapse, files, more = {} } = {}) {
  const homeserver = {
    public_baseurl: 'https://matrix.example.org/',
    listeners: [listener('client', 'federation')],
    ...synapse,
  };
  const etc = folder({
    'homeserver.yaml': JSON.stringify(homeserver),
    ...more,
    'conf.d/name.yaml': 'server_name: example.org',
    secret: `${PASSWORD}\n`,
  });
  const here = folder(files);
  const usual = [
    '--synapse',
    join(etc, 'homeserver.yaml'),
    '--store',
    'memory',
    '--store-user',
    'kim',
    '--store-secret-file',
    'SECRET',
  ];
  const args = ['init', '--yes', '-c', join(here, 'kit.yaml'), ...usual, ...flags].map((arg) =>
    arg === 'SECRET' ? join(etc, 'secret') : arg,
  );
  const outcome = await callCommand(args);
  const text = (name) => readFileSync(join(here, name), 'utf8');
  return {
    ...outcome,
    here,
    names: readdirSync(here).sort(),
    text,
    yaml: (name) => load(text(name)),
    options: () => loadConfig(join(here, 'kit.yaml')),
  };
}

describe('init', () => {
  it('writes a config that works, with safe defaults, and shows a person and the steps', async () => {
    const { status, stdout, names, yaml, text, options, here } = await init();
    expect([status, names]).to.deep.equal([
      0,
      ['kit.nginx.conf', 'kit.secret', 'kit.yaml', 'store.secret', SYNAPSE_FILE],
    ]);
    expect(stdout).to.match(
      /memory sample +@kim:example.org[^]* serve [^]*include [^]*pip install [^]*install -m 600 -o [^]* check /,
    );
    const kit = kitWith(await options());
    expect(await kit.auth.authenticate({ user: 'kim', password: PASSWORD })).to.include({ userId: '@kim:example.org' });
    expect(yaml('kit.yaml')).to.nested.include({
      'server.hostname': '127.0.0.1',
      'auth.deny[0]': '@admin',
      'homeserver.url': 'http://127.0.0.1:8008',
    });

    const secret = text('kit.secret').trim();
    expect(yaml(SYNAPSE_FILE))
      .to.nested.include({ 'modules[0].config.secret': secret, 'password_config.localdb_enabled': false })
      .and.not.have.property('listeners');
    expect(stdout + text('kit.yaml'))
      .to.not.include(secret)
      .and.not.include('marked');
    expect(names.filter((name) => statSync(join(here, name)).mode % 0o100 === 0)).to.include.members([
      'kit.secret',
      'store.secret',
      SYNAPSE_FILE,
    ]);
    expect(statSync(join(here, /\$schema=(.*)/.exec(text('kit.yaml'))[1])).isFile()).to.equal(true);
  });

  it("carries over what its keys replace, and opens no listener of Synapse's to other servers", async () => {
    const synapse = {
      modules: [{ module: 'other.Module' }],
      password_config: { pepper: 'p' },
      listeners: [listener('client')],
      rc_user_directory: { per_second: 1 },
    };
    const { yaml } = await init([], { synapse });
    const { modules, password_config: passwords, listeners, rc_user_directory: limit } = yaml(SYNAPSE_FILE);
    expect([modules.length, modules[0], passwords.pepper, listeners[0], limit]).to.deep.equal([
      2,
      synapse.modules[0],
      'p',
      listener('client'),
      undefined,
    ]);
    expect([listeners[1].bind_addresses, yaml('kit.yaml').homeserver.url]).to.deep.equal([
      ['127.0.0.1'],
      `http://127.0.0.1:${listeners[1].port}`,
    ]);
  });

  it('reads values as Synapse does, and keeps those of its own module', async () => {
    const modules =
      'modules: [{ module: other.Module, config: { open: no, word: "no", mode: 0660 } }, { module: matrix_identity_kit.Bridge, config: { registration_policy: yes, secret_path: x } }]';
    const { text, yaml } = await init([], {
      more: { 'conf.d/modules.yaml': modules, 'conf.d/empty.yaml': '# nothing' },
    });
    const [other, own] = yaml(SYNAPSE_FILE).modules;
    expect([other.config, /word: ['"]no/.test(text(SYNAPSE_FILE))]).to.deep.equal([
      { open: false, word: 'no', mode: 0o660 },
      true,
    ]);
    expect(own.config).to.include({ registration_policy: true }).and.not.have.property('secret_path');
  });

  it('loses nothing of the file that an earlier run gave Synapse', async () => {
    const synapse = { listeners: [listener('client')] };
    const first = await init([], { synapse });
    const second = await init([], { synapse, more: { [`conf.d/${SYNAPSE_FILE}`]: first.text(SYNAPSE_FILE) } });
    expect({ ...second.yaml(SYNAPSE_FILE), modules: [] }).to.deep.equal({ ...first.yaml(SYNAPSE_FILE), modules: [] });
  });

  it('brings back no password that was switched off', async () => {
    const synapse = { password_config: { enabled: false } };
    expect((await init([], { synapse })).yaml(SYNAPSE_FILE)).to.not.have.property('password_config');
    const { yaml } = await init(['--features', 'login', '--keep-local-passwords'], { synapse });
    expect(yaml(SYNAPSE_FILE).password_config).to.deep.equal({ enabled: true, localdb_enabled: false });
  });

  it('does not end the logins that the module does already, and names the keys', async () => {
    const run = (features, config, passwords = { localdb_enabled: false }) =>
      init(['--features', features], {
        synapse: { modules: [{ module: 'matrix_identity_kit.Bridge', config }], password_config: passwords },
      });
    const { status, stderr, names } = await run('search', {});
    expect([status, names]).to.deep.equal([2, []]);
    expect(stderr).to.include('password_config.localdb_enabled is false').and.include('"login: false"');
    expect((await run('oidc', { login: true }, {})).stderr).to.include("the store's passwords would stop working");
    expect([(await run('login', {})).status, (await run('search', { login: false })).status]).to.deep.equal([0, 0]);
  });

  it("escapes names, and leaves the store's login on, only where the kit does the logins", async () => {
    const { url } = await using(fakeRestBackend());
    for (const [features, expected] of [
      ['search,lookup', [undefined, false]],
      ['login', [true, true]],
      ['oidc', [true, true]],
    ]) {
      const { yaml, options } = await init(['--store', 'rest', '--store-url', url, '--features', features]);
      const store = await using((await options()).stores[0]);
      expect([yaml('kit.yaml').matrix.escapeReservedNames, !!store.auth]).to.deep.equal(expected);
    }
  });

  it('keeps --deny with any feature, and names the flags that it had no use for', async () => {
    const flags = ['--features', 'search', '--deny', '@root,@bot', '--server-name', 'example.org', '--realm', 'corp'];
    const { yaml, stdout } = await init(flags);
    expect(yaml('kit.yaml').auth.deny).to.deep.equal(['@root', '@bot']);
    expect(stdout).to.match(/^Not used, .*: --realm\.$/m);
  });

  it('takes --mas-url for a sign of MAS, and then proposes oidc in place of login', async () => {
    const { status, yaml } = await init(['--mas-url', 'https://auth.example.org']);
    expect([status, yaml(SYNAPSE_FILE).modules[0].config.login]).to.deep.equal([0, false]);
    expect(yaml('kit.yaml')).to.have.property('oidc');
  });

  for (const [flags, why] of [
    [['--features', 'search'], 'must include oidc'],
    [['--public-url', 'http://matrix.example.org'], 'https://'],
  ])
    it(`refuses --mas-url with ${flags.join(' ')}, which would leave no way to log in`, async () => {
      const { status, stderr, names } = await init(['--mas-url', 'https://auth.example.org', ...flags]);
      expect([status, names]).to.deep.equal([2, []]);
      expect(stderr).to.include(why);
    });

  it("leaves a program's or the memory store's login out where the kit does no logins", async () => {
    const bin = folder({ list: `#!/bin/sh\necho '{"user_id": "kim"}'`, login: '#!/bin/sh\nexit 1' });
    for (const flags of [
      [],
      ['--store', 'exec', '--store-list', join(bin, 'list'), '--store-login', join(bin, 'login')],
    ])
      for (const features of ['search', 'login']) {
        const { options } = await init([...flags, '--features', features]);
        const store = (await options()).stores[0];
        later(() => store.close?.());
        expect(!!store.auth, `${flags[1]} ${features}`).to.equal(features === 'login');
      }
  });

  it("suggests a login query that gives a new account all that the listing's does", () => {
    const columnsOf = (query) => /SELECT (.*) FROM/.exec(query)[1].split(', ');
    expect(columnsOf(SAMPLE_QUERIES.login)).to.include.members(columnsOf(SAMPLE_QUERIES.list));
  });

  it("for Keycloak, says how Synapse's or MAS's provider must make IDs", async () => {
    const { url } = await using(
      fakeServer(({ path, query }) => {
        if (path.endsWith('/token')) return [200, { access_token: 't', expires_in: 300 }];
        if (path.endsWith('/count')) return [200, 1];
        const users = [{ id: 'k', username: 'kim', enabled: true }];
        return [200, path.endsWith('/users') ? users.slice(Number(query.first ?? 0)) : []];
      }),
    );
    const flags = ['--store', 'keycloak', '--store-url', url, '--realm', 'corp'];
    const synapse = { matrix_authentication_service: { enabled: true } };
    expect((await init(flags)).stdout).to.include("localpart_template: '{{ user.preferred_username }}'");
    expect((await init(flags, { synapse })).stdout).to.include("localpart.template: '{{ user.preferred_username }}'");
  });

  it("names a script that puts its files, with their secrets and state, where the service's unit wants them", async () => {
    const { stdout, text } = await init([], { files: { 'state/kept': 'yes' } });
    const [, script, config] = /^ +sh (\S+install.sh) (\S+)$/m.exec(stdout);
    const root = folder({ 'opt/matrix-identity-kit/node_modules/matrix-identity-kit/package.json': '{}' });
    const recorder = `#!/bin/sh\necho "\${0##*/} $*" >> ${root}/calls`;
    const bin = folder({ id: '#!/bin/sh\nexit 1', useradd: recorder, chown: recorder, systemctl: recorder });
    const install = () =>
      spawnSync('sh', [script, config], {
        env: { DESTDIR: root, PATH: `${bin}:${process.env.PATH}` },
        encoding: 'utf8',
      });
    expect(install()).to.include({ status: 0, stderr: '' });

    const read = (path) => readFileSync(join(root, path), 'utf8');
    const unit = read('etc/systemd/system/matrix-identity-kit.service');
    const [[, path], [, user], [, state]] = [/ -c (.*)/, /^User=(.*)/m, /^StateDirectory=(.*)/m].map((each) =>
      each.exec(unit),
    );
    expect(unit).to.include('EnvironmentFile=-');
    expect(statSync(join(root, path)).mode & 0o777, 'somebody may have put a password in it').to.equal(0o600);
    expect((await loadConfig(join(root, path))).server.internal.secret).to.equal(text('kit.secret').trim());
    expect(read('calls')).to.match(
      new RegExp(`^useradd .* ${user}\nchown ${user} .*/kit.yaml\nchown ${user} .*/kit.secret\n[^]*systemctl enable`),
    );
    expect([read(`var/lib/${state}/kept`), read(join(path, '../state/kept'))]).to.deep.equal(['yes', 'yes']);
    expect(install().stderr).to.include('is there already');
  });

  for (const proxy of ['nginx', 'apache', 'caddy'])
    it(`writes the manual's rules for ${proxy}, for just the features that are on`, async () => {
      const rulesOf = async (features) =>
        (await init(['--proxy', proxy, '--features', features])).text(`kit.${proxy}.conf`);
      expect(await rulesOf('lookup'))
        .to.include(blocksOf('docs/identity.md', proxy)[0].trim())
        .and.not.include('user_directory');
      expect(await rulesOf('search,oidc'))
        .to.include('user_directory')
        .and.include('/oidc/')
        .and.not.include('/identity/');
    });

  it('sets up mail, the provider and accounts, with every secret in a file', async () => {
    const mail = [
      '--smtp',
      'smtp://kit@mail.example.org',
      '--smtp-secret-file',
      'SECRET',
      '--client-url',
      'https://chat.example.org',
    ];
    const { yaml, text, options, stdout } = await init([
      '--features',
      'mail,oidc,accounts',
      '--admin-token-file',
      'SECRET',
      ...mail,
    ]);
    expect(await options()).to.nested.include({ 'identity.invites.notify': true, 'accounts.leavers': 'lock' });
    expect(text('kit.yaml')).to.include('tls: 2').and.not.include('marked');
    expect(yaml(SYNAPSE_FILE).oidc_providers).to.deep.equal([
      { ...sampleOf('oidc_providers')[0], client_secret: text('oidc.secret').trim() },
    ]);
    expect([yaml(SYNAPSE_FILE).modules[0].config.login, stdout.includes('sync --dry-run')]).to.deep.equal([
      false,
      true,
    ]);
  });

  it("under MAS, leaves login to the provider, and writes the manual's settings for MAS", async () => {
    const synapse = { matrix_authentication_service: { enabled: true } };
    expect((await init(['--features', 'login'], { synapse })).stderr).to.include(
      'not login, since Synapse is under MAS',
    );
    expect((await init(['--features', 'accounts'], { synapse })).stderr).to.match(
      /not accounts, since .*accounts\.mas/,
    );
    const { yaml, text } = await init(['--features', 'oidc', '--mas-url', 'https://auth.example.org'], { synapse });
    const [manual] = sampleOf('upstream_oauth2').providers;
    delete manual.client_secret_file;
    expect(yaml('mas-upstream.yaml').upstream_oauth2.providers).to.deep.equal([
      { ...manual, client_secret: text('oidc.secret').trim() },
    ]);
    expect(yaml('kit.yaml').oidc.clients[0].redirectUris).to.deep.equal([
      `https://auth.example.org/upstream/callback/${manual.id}`,
    ]);
  });

  it('tries a REST store and an Exec store', async () => {
    const { url } = await using(fakeRestBackend());
    expect((await init(['--store', 'rest', '--store-url', url, '--store-list', '/users'])).stdout).to.include(
      '"Kim Park"',
    );
    const program = join(folder({ list: `#!/bin/sh\necho '{"user_id":"leon"}'` }), 'list');
    const { stdout, yaml } = await init(['--store', 'exec', '--store-list', program]);
    expect([stdout.includes('@leon:example.org'), yaml(SYNAPSE_FILE).password_config]).to.deep.equal([true, undefined]);
  });

  it('writes nothing for a store that does not work', async () => {
    const { status, stdout, names } = await init([
      '--store',
      'rest',
      '--store-url',
      `http://127.0.0.1:${await freePort()}`,
    ]);
    expect([status, stdout.includes('FAULT'), names]).to.deep.equal([1, true, []]);
  });

  for (const name of ['kit.yaml', 'kit.secret', 'kit.nginx.conf'])
    it(`does not overwrite ${name}, nor write anything beside it`, async () => {
      const { status, stderr, names, text } = await init([], { files: { [name]: 'mine' } });
      expect([status, stderr.includes(name), names, text(name)]).to.deep.equal([2, true, [name], 'mine']);
    });

  for (const [flags, complaint] of [
    [['--store', 'ad'], '"--store" must be one of ldap'],
    [['--store', 'rest'], '--store-url is missing'],
    [['--synapse', 'nowhere.yaml'], 'nowhere.yaml cannot be read: there is no such file'],
    [['--synapse', ''], '--server-name is missing'],
    [['--server-name', 'other.example'], '--server-name is other.example, but'],
    [['--store-secret-file', 'nowhere'], '--store-secret-file cannot be read'],
    [
      ['--public-url', 'http://matrix.example.org', '--features', 'lookup'],
      'not lookup, since it needs a public address with https://',
    ],
    [['--features', 'mail', '--smtp', 'smtp://kit:marked@mail.example.org'], 'without a password'],
  ])
    it(`says "${complaint}"`, async () => {
      const { status, stderr, names } = await init(flags);
      expect(stderr).to.include(complaint).and.not.include('marked');
      expect([status, names]).to.deep.equal([2, []]);
    });
});
