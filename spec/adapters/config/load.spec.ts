import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../../adapters/config/index.js';
import { fakeHomeserver, fakeRestBackend } from '../../../adapters/testing/index.js';
import { ConfigError } from '../../../lib/index.js';
import { certificate } from '../../support/certificate.js';
import { configFile, folder, kitWith, rejection, setEnv, using } from '../../support/harness.js';
import { ids, local, phone } from '../../support/stores.js';

const DOMAIN = 'matrix: { domain: example.org }\n';
const load = (content, files) => loadConfig(configFile(content, files));

async function problems(content, files) {
  const error = await rejection(load(content, files));
  expect(error).to.be.instanceOf(ConfigError);
  return error.problems.map((problem) => problem.replace(/^.*?kit\.yaml/, 'kit.yaml'));
}

describe('loadConfig', () => {
  const clean = `matrix:
  domain: example.org
server:
  port: 8091
directory:
  exclude:
    threepid: true
  timeout: 1500
memory:
  enabled: true
  identities:
    - username: '0123'
      password: '1e3'
      displayName: Léon
      threepids:
        - { medium: msisdn, address: '+4930123456' }
`;
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  for (const [how, content] of Object.entries({
    clean,
    'with a byte-order mark': `\ufeff${clean}`,
    'in UTF-16': utf16(`\ufeff${clean}`),
    'in big-endian UTF-16': utf16(`\ufeff${clean}`).swap16(),
    'in UTF-16 without a mark': utf16(clean),
    'with CRLF': clean.replaceAll('\n', '\r\n'),
    'with yes and On': clean.replace('true', 'yes').replace('true', 'On'),
    'with quoted numbers and flags': clean.replace(/(8091|1500|true)/g, '"$1"'),
    'with no quotes': clean.replaceAll("'", ''),
    'with a duration in units': clean.replace('1500', '1s 500ms'),
    'with dotted and nested keys mixed':
      clean.replace('  exclude:\n    threepid: true\n', '').replace('server:\n  port', 'server.port') +
      'directory.exclude:\n  threepid: true\ndirectory.exclude.homeserver: no\n',
    'with empty sections': `${clean}rest:\nauth:\nlimits: ~\nhomeserver: {}\nstores:\n`,
    'between document marks': `---\n${clean}...\n`,
    'with a merge key': clean.replace('  port: 8091', '  <<: { port: 8091 }'),
  })) {
    it(`reads a file ${how}`, async () => {
      const options = await load(content);
      expect([
        options.server.port,
        options.directory.timeout,
        options.directory.exclude.threepid,
        options.warnings,
      ]).to.deep.equal([8091, 1500, true, []]);
      expect(await kitWith(options).auth.authenticate({ threepid: phone('4930123456'), password: '1e3' })).to.include({
        userId: '@0123:example.org',
        displayName: 'Léon',
      });
    });
  }

  it('loads an ma1sd file unchanged, with a warning for each section that it does not use', async () => {
    const [backend, homeserver] = [
      await using(fakeRestBackend({ prefix: '/_mxisd' })),
      await using(fakeHomeserver({ accounts: [{ userId: '@kim:x.example' }] })),
    ];
    const options = await load(`matrix.domain: 'example.org'
key.path: '/var/lib/ma1sd/keys'
storage.provider.sqlite.database: '/var/lib/ma1sd/store.db'
threepid.medium.email.identity.from: 'matrix@\${matrix.domain}'
threepid.medium.email.connectors.smtp.password: 'ab\${cd}e'
server.name: ''
dns.overwrite.homeserver.client:
  - name: '\${server.name}'
    value: '${homeserver.url}/'
rest.enabled: true
rest.host: '${backend.url}/'
rest.prefix: /_mxisd
`);
    expect(options.warnings.map((warning) => /:(\d+: "[^"]+")/.exec(warning)[1])).to.deep.equal([
      '2: "key"',
      '3: "storage.provider"',
      '4: "threepid"',
    ]);
    const kit = kitWith(options);
    await kit.start();
    expect(kit.log.text('warn')).to.include('"storage.provider" is a setting of ma1sd');
    const response = await kit.fetch(
      new Request(
        `https://example.org/_matrix/client/r0/user_directory/search?access_token=${homeserver.signIn('@a:example.org')}`,
        { method: 'POST', body: '{"search_term":"kim"}' },
      ),
    );
    expect(ids(await response.json())).to.deep.equal(local('@kim:x.example', 'kim.park', 'kimberly.stone'));
  });

  it('orders stores as the file does, and leaves out the ones that are off', async () => {
    const options = await load(`${DOMAIN}memory.enabled: true
stores:
  - { type: rest, name: partners, host: 'https://partners.example.org' }
  - { type: memory, name: unused, enabled: false }
rest: { enabled: true, host: 'https://hr.example.org' }
`);
    expect(options.stores.map(({ name }) => name)).to.deep.equal(['memory', 'partners', 'rest']);
  });

  it('warns of a store that is set up but not switched on', async () => {
    const { stores, warnings } = await load(`${DOMAIN}rest: { host: 'https://hr.example.org' }`);
    expect(stores).to.deep.equal([]);
    expect(warnings[0]).to.include('Add "enabled: true"');
  });

  it("loads a module beside the file, with YAML's own types in its options", async () => {
    setEnv({ KIT_TEST: 'from-env' });
    const module =
      'export default async (options) => ({ name: JSON.stringify(options), auth: { authenticate() {} } });';
    const { stores } = await load(
      `${DOMAIN}stores: [{ module: ./my-store.js, options: { size: 5, on: true, a.b: x, password: '\${KIT_TEST}' } }]`,
      {
        'my-store.js': module,
        'package.json': '{"type":"module"}',
      },
    );
    expect(JSON.parse(stores[0].name)).to.deep.equal({ size: 5, on: true, 'a.b': 'x', password: 'from-env' });
  });

  it('starts relative paths at the file', async () => {
    const directory = folder({
      'kit.yaml': `${DOMAIN}rest: { enabled: true, host: 'https://hr.example.org', tls.ca: cert.pem }`,
    });
    await certificate(directory);
    expect((await loadConfig(join(directory, 'kit.yaml'))).stores).to.have.length(1);
  });

  it('reads the environment in secrets and headers, once, and nowhere else', async () => {
    setEnv({ KIT_TEST: 'a$&${matrix.domain}' });
    const backend = await using(fakeRestBackend());
    const options = await load(`${DOMAIN}server.internal.secret: '\${KIT_TEST}'
rest: { enabled: true, host: '${backend.url}', headers.X.Key: 'k \${KIT_TEST} $\${KIT_TEST}' }
memory: { enabled: true, identities: [{ username: zed, password: '\${KIT_TEST}', displayName: '\${KIT_TEST}' }] }
`);
    expect(options.server.internal.secret).to.equal('a$&${matrix.domain}');
    expect(await kitWith(options).auth.authenticate({ user: 'zed', password: 'a$&${matrix.domain}' })).to.include({
      displayName: '${KIT_TEST}',
    });
    expect(backend.calls[0].headers['x.key']).to.equal('k a$&${matrix.domain} ${KIT_TEST}');
  });

  it('reports every problem at once, with file, line, key and mend', async () => {
    expect(
      await problems(`matrix:
  defaultCountry: Germany
server:
  port: eighty
  internal: { secret: '\${KIT_UNSET}' }
directory.exclude.homeserever: true
rest:
  enabled: true
stores:
  - type: memory
    identities:
      - username: kim
        pasword: hunter2
`),
    ).to.deep.equal([
      'kit.yaml:1: "matrix.domain" is missing. Set it to the homeserver\'s server name, such as example.org.',
      'kit.yaml:2: "matrix.defaultCountry" must be a two-letter country code, such as DE.',
      'kit.yaml:4: "server.port" must be a whole number, from 0 to 65535.',
      'kit.yaml:5: "server.internal.secret" needs the environment variable KIT_UNSET, which is not set. Set it, or write $${ for a plain ${.',
      'kit.yaml:6: unknown key "directory.exclude.homeserever". Did you mean "homeserver"?',
      "kit.yaml:7: \"rest.host\" is missing. Set it to the backend's address, or give a full URL or '' for the endpoints auth, directory, identity.single, identity.bulk, profile.displayName, profile.threepids, profile.roles.",
      'kit.yaml:13: unknown key "stores.0.identities.0.pasword". Did you mean "password"?',
    ]);
  });

  for (const [fault, content, said] of [
    [
      'a key indented too little',
      `${DOMAIN}directory:\n  exclude:\n  threepid: true`,
      /:4: unknown key "directory.threepid". It belongs under "directory.exclude"/,
    ],
    [
      'a key indented too much',
      `${DOMAIN}server:\n  port: 1\n   hostname: hunter2`,
      /:4: not valid YAML at key "hostname".*Line it up/,
    ],
    [
      'a key indented by one space',
      `${DOMAIN}server:\n  port: 1\n hostname: hunter2`,
      /:4: not valid YAML at key "hostname"/,
    ],
    ['a no-break space after a key', 'matrix:\n  domain:\u00a0example.org\n  defaultCountry: DE', /no-break space/],
    ['no-break spaces as indentation', `${DOMAIN}server:\n\u00a0\u00a0port: 1`, /:3: .*no-break space/],
    [
      'half a secret as a key',
      `${DOMAIN}memory.identities: [{ username: a, password: x,hunter2 }]`,
      /:2: .*value with a comma/,
    ],
    ['half a header as a key', `${DOMAIN}rest.headers: { A: x,hunter2 }`, /:2: .*value with a comma/],
    [
      'a wrong tag',
      `${DOMAIN}stores: [{ module: ./a.js, options: { password: hunter2, a: !!int hunter2 } }]`,
      /:2: not valid YAML/,
    ],
    [
      'a missing host beside a bad timeout',
      `${DOMAIN}rest: { enabled: true, timeout: banana }`,
      /"rest.timeout" must.*\n.*"rest.host" is missing/,
    ],
    ['a tab', `${DOMAIN}server:\n\tport: 1`, /:3: .*"port".*spaces, not tabs/],
    ['a key given twice', `${DOMAIN}server:\n  port: 1\n  port: 2`, /:4: .*"port".*Keep one/],
    ['a key given in both forms', `${DOMAIN}server: { port: 1 }\nserver.port: 2`, /:3: "server.port" is set twice/],
    ['a secret that reads as an alias', `${DOMAIN}server.internal.secret: *hunter2`, /:2: .*single quotes/],
    ['a secret that reads as a tag', `${DOMAIN}server.internal.secret: !hunter2`, /:2: .*single quotes/],
    [
      'a secret stuck to its key',
      `${DOMAIN}server.internal: {secret:hunter2.hunter2}`,
      /:2: unknown key "server.internal.secret…". Put a colon and a space/,
    ],
    ['an unclosed quote', `${DOMAIN}server.internal.secret: 'hunter2`, /not valid YAML/],
    ['an empty secret', `${DOMAIN}server.internal.secret: ''`, /:2: "server.internal.secret" must be/],
    ['a value where keys belong', `${DOMAIN}rest: hunter2`, /:2: "rest" must hold keys/],
    [
      'a Windows code page',
      Buffer.from(`${DOMAIN}# Léon`, 'latin1'),
      /:2: the file is not valid UTF-8.*cannot be told/,
    ],
    ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), /UTF-32/],
    ['an empty file', '# nothing\n', /"matrix.domain" is missing/],
    ['two documents', `${DOMAIN}---\n${DOMAIN}`, /several YAML documents/],
    ['a prototype key', `${DOMAIN}__proto__.polluted: 1`, /unknown key "__proto__"/],
    ['an unknown kind of store', `${DOMAIN}stores: [{ type: rets }]`, /:2: "stores.0.type" must be one of rest/],
    [
      'a missing module',
      `${DOMAIN}stores: [{ module: ./gone.js }]`,
      /:2: "stores.0.module" could not be loaded: Cannot find module/,
    ],
    [
      'an alias bomb',
      `${DOMAIN}a0: &a0 [x]\n${Array.from({ length: 30 }, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]`).join('\n')}`,
      /aliases/,
    ],
    ['an alias that holds itself', `${DOMAIN}view: &a [*a]`, /alias|starts with/],
  ]) {
    it(`names ${fault}, and no secret`, async () => {
      const text = (await problems(content)).join('\n');
      expect(text).to.match(said).and.not.include('hunter2');
    });
  }

  it('names a file that is not there', async () => {
    expect((await rejection(loadConfig('missing.yaml'))).message).to.equal(
      'missing.yaml: the config cannot be read: there is no such file.',
    );
  });
});
