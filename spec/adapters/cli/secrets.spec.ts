import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { configFile, later, listen } from '../../support/harness.js';
import { freePort } from '../../support/ports.js';
import { runCommand, startServer } from '../../support/process.js';

describe('passwords and tokens', () => {
  it('reach no log, error, reply or metric, down any path of failure', async function () {
    this.timeout(120_000);
    const echo = (request, body) => JSON.stringify([request.url, request.headers, body]);
    const FAILURES = {
      'an error that echoes': (request, response, body) => response.writeHead(500).end(echo(request, body)),
      'a refusal without a Matrix error': (request, response, body) => response.writeHead(401).end(echo(request, body)),
      'JSON of another shape': (request, response, body) =>
        response.end(JSON.stringify({ error: echo(request, body), auth: body })),
      'half of some JSON': (request, response, body) => response.end(echo(request, body).slice(0, -9)),
      'a redirect': (request, response, body) =>
        response.writeHead(302, { location: `//u:MARKED@x/?${encodeURIComponent(echo(request, body))}` }).end(),
      'a bad encoding': (_, response) => response.setHeader('content-encoding', 'gzip').end('MARKED'),
      'no HTTP': (request, _, body) => request.socket.end(echo(request, body)),
      'a cut': (request) => request.socket.destroy(),
      silence: () => {},
    };
    let failure;
    // With this token a search gets past the token check, and on to every source.
    const host = await listen(async (request, response) =>
      request.url.endsWith('/whoami') && request.headers.authorization === 'Bearer MARKED-good'
        ? response.end('{"user_id":"@a:example.org"}')
        : failure(request, response, await text(request).catch(() => '')),
    );
    const [port, dead] = [new URL(host).port, await freePort()];
    const timeout = 250;
    const ldap = (at) => ({
      type: 'ldap',
      timeout,
      connection: { host: `127.0.0.1:${at}`, baseDn: 'dc=x', bindDn: 'cn=x', bindPassword: 'MARKED-bind' },
    });
    const sql = (type, at) => ({
      type: 'sql',
      timeout,
      connection: `//127.0.0.1:${at}/hr?user=u&password=MARKED-sql`,
      database: type,
      auth: { query: 'SELECT ?' },
    });
    const config = {
      'matrix.v1': true,
      server: { port: 0, publicUrl: `http://u:MARKED-url@127.0.0.1:${port}`, internal: { secret: 'MARKED-secret' } },
      homeserver: {
        url: host,
        timeout,
        indexUsers: true,
        adminToken: 'MARKED-admin',
        headers: { 'x-key': 'MARKED-header' },
      },
      index: { engine: 'opensearch', url: host, timeout, username: 'u', password: 'MARKED-engine' },
      stores: [
        {
          type: 'rest',
          host: `http://u:MARKED-url@127.0.0.1:${port}`,
          timeout,
          endpoints: { list: `${host}/users?key=MARKED-query` },
        },
        { type: 'rest', host: `http://127.0.0.1:${dead}`, headers: { authorization: 'MARKED-header' } },
        { type: 'exec', launchers: 1, auth: { command: 'sh', args: ['-c', 'cat >&2; exit 70'], input: 'json' } },
        { type: 'exec', launchers: 0, auth: { command: 'sed', args: ['s/^/x/'], input: 'json', output: 'json' } },
        { type: 'exec', timeout, auth: { command: 'tee', args: ['/dev/stderr'], input: 'json', persistent: true } },
        { module: './loud.mjs' },
        { module: './loud.mjs', name: 'own', options: { own: true } },
        ldap(port),
        ldap(dead),
        ...[port, dead].flatMap((at) => [sql('postgresql', at), sql('mariadb', at)]),
      ],
    };
    const loud = `import { UnavailableError } from ${JSON.stringify(import.meta.resolve('matrix-identity-kit'))};
    export default ({ own }) => ({ name: 'loud', auth: { async authenticate(credentials, { logger }) {
      logger.debug({}, JSON.stringify(credentials));
      if (own) throw new UnavailableError('own', JSON.stringify(credentials));
      throw Object.assign(new Error(JSON.stringify(credentials)), { credentials });
    } } });`;
    const file = configFile(config, { 'loud.mjs': loud });

    failure = FAILURES.silence;
    const server = await startServer(file, { args: ['--log-level', 'debug'] });
    later(server.stop);
    const password = 'MARKED "pass\\wörd" %s';
    const requests = [
      ['POST', '/_matrix-internal/identity/v1/check_credentials', 'MARKED-secret', { user: { id: 'kim', password } }],
      [
        'POST',
        '/_matrix-internal/identity/v1/check_credentials',
        'MARKED-secret',
        { user: { medium: 'email', address: 'personal@corp.example', password } },
      ],
      ['POST', '/_matrix-internal/identity/v1/check_credentials', 'MARKED-secret', { user: { id: 1, password } }],
      ['POST', '/_matrix-internal/identity/v1/check_credentials', 'MARKED-secret', `{"user":{"password":"MARKED`],
      ['POST', '/_matrix-internal/identity/v1/check_credentials', 'MARKED-wrong', { user: { id: 'kim', password } }],
      ['POST', '/_matrix-internal/index/v1/users/@a:example.org/refresh', 'MARKED-secret', {}],
      ['POST', '/_matrix/client/v3/user_directory/search', 'MARKED-token', { search_term: 'personal' }],
      ['POST', '/_matrix/client/v3/user_directory/search', 'MARKED-good', { search_term: 'personal' }],
      ['GET', '/_matrix/identity/api/v1/lookup?medium=email&address=personal@corp.example'],
      ['GET', '/_matrix/client/v3/profile/@a:example.org?access_token=MARKED-token'],
      [
        'POST',
        '/_matrix/identity/v2/account/register',
        undefined,
        { access_token: 'MARKED-openid', matrix_server_name: 'example.org' },
      ],
      ['GET', '/_matrix/identity/v2/account?access_token=MARKED-identity'],
      ['GET', '/_matrix/identity/v2/MARKED?access_token=MARKED-identity'],
      ['GET', '/metrics', 'MARKED-secret'],
    ];
    const seen = [];
    for (failure of Object.values(FAILURES)) {
      const asking = requests.map(async ([method, path, token, body]) => {
        const sent = typeof body === 'object' ? JSON.stringify(body) : body;
        const response = await fetch(server.url + path, {
          method,
          headers: token && { authorization: `Bearer ${token}` },
          body: sent,
        });
        const reply = await response.text();
        // A profile is the homeserver's own answer, passed on to the client whose token it may echo.
        return `${[...response.headers]} ${path.includes('/profile/') && response.ok ? '' : reply}`;
      });
      const checked = runCommand(['check', '--user', 'kim', '-c', file], { input: password });
      seen.push(...(await Promise.all(asking)), ...Object.values(await checked));
    }
    const everything = [...seen, server.stdout, server.stderr].join('\n');
    expect(everything.split('\n').filter((line) => /marked|wörd/i.test(line))).to.deep.equal([]);
    const aboveDebug = server.stderr.split('\n').filter((line) => !line.includes('"level":"debug"'));
    expect(aboveDebug.filter((line) => line.includes('personal'))).to.deep.equal([]);
    for (const [store, operation] of [
      ['homeserver', 'search'],
      ['rest', 'search by name'],
      ['ldap', 'search by name'],
      ['rest', 'lookup'],
    ])
      expect(aboveDebug.join('\n')).to.include(`"store":"${store}","operation":"${operation}"`);
    for (const store of [
      'rest',
      'rest-2',
      'exec',
      'exec-2',
      'exec-3',
      'loud',
      'own',
      'ldap',
      'ldap-2',
      'sql',
      'sql-4',
      'homeserver',
      'index',
    ])
      expect(server.stderr).to.match(new RegExp(`"level":"warn".*"store":"${store}"`));
  });
});
