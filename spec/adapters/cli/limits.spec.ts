import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { fakeHomeserver } from '../../../adapters/testing/index.js';
import { call, configFile, later, listen, using } from '../../support/harness.js';
import { runCommand, startServer } from '../../support/process.js';

describe('the limits, with the heap capped at 96 MB', () => {
  const env = { NODE_OPTIONS: '--max-old-space-size=96' };
  const SEARCH = '/_matrix/client/v3/user_directory/search';
  const LOOKUP = '/_matrix/identity/api/v1/bulk_lookup';

  let server, homeserver, token;

  async function serve(settings) {
    homeserver = await using(fakeHomeserver());
    token = homeserver.signIn('@a:example.org');
    const base = { 'matrix.v1': true, server: { port: 0, 'internal.secret': 's' }, 'homeserver.url': homeserver.url };
    server = await startServer(configFile({ ...base, ...settings }), { env });
    later(server.stop);
  }

  /** A test after which the server must still answer. */
  const survives = (what, test) =>
    it(what, async function () {
      this.timeout(60_000);
      await test();
      const status = await fetch(`${server.url}/status`).then(
        (response) => response.status,
        () => server.stderr.slice(-500),
      );
      expect(status).to.equal(200);
    });
  const post = async (path, body, as = token) => {
    const answer = await call(server.url + path, { token: as, body });
    return `${answer.status} ${answer.body.errcode ?? ''}`.trim();
  };
  const rows = async (body) => (await call(server.url + SEARCH, { token, body })).body.results.length;
  const logIn = (id = 'kim') =>
    post('/_matrix-internal/identity/v1/check_credentials', { user: { id, password: 'x' } }, 's');

  /** Sends headers, and leaves the body to `feed`. Resolves to the reply once the server has closed the connection. */
  async function raw(headers, feed, end = '\r\n\r\n') {
    const socket = connect(new URL(server.url).port, '127.0.0.1').on('error', () => {});
    let reply = '';
    socket
      .on('data', (data) => (reply += data))
      .write(`POST ${SEARCH} HTTP/1.1\r\nhost: x\r\nauthorization: Bearer ${token}\r\n${headers}${end}`);
    feed(socket);
    await new Promise((resolve) => socket.on('close', resolve));
    return reply.split('\r\n')[0];
  }

  survives('refuses bodies that are huge, deeply nested, or a million wrong values', async () => {
    await serve({
      memory: { enabled: true, identities: Array.from({ length: 150 }, (_, at) => ({ username: `kim.${at}` })) },
    });
    const lookup = (items) => post(LOOKUP, `{"threepids":[${items}]}`);
    expect({
      huge: await post(SEARCH, Buffer.alloc(50e6)),
      nested: await post(SEARCH, `{"search_term":${'['.repeat(30_000)}${']'.repeat(30_000)}}`),
      term: await post(SEARCH, { search_term: 'a'.repeat(257) }),
      tenthWord: await rows({ search_term: `${'kim '.repeat(9)}z` }),
      laterWords: await rows({ search_term: `${'kim '.repeat(10)}${'z '.repeat(100)}` }),
      rows: await rows({ search_term: 'kim', limit: 1e9 }),
      hugeLookup: await lookup(' '.repeat(2 ** 21)),
      nestedLookup: await lookup('['.repeat(1e6) + ']'.repeat(1e6)),
      emptyValues: await lookup(Array(690_000).fill('{}')),
      wrongValues: await lookup(Array(400_000).fill('1234')),
      addresses: await lookup(Array(10_001).fill('["email","a@b"]')),
    }).to.deep.equal({
      huge: '413 M_TOO_LARGE',
      nested: '400 M_BAD_JSON',
      term: '400 M_INVALID_PARAM',
      tenthWord: 0,
      laterWords: 10,
      rows: 100,
      hugeLookup: '413 M_TOO_LARGE',
      nestedLookup: '400 M_BAD_JSON',
      emptyValues: '400 M_BAD_JSON',
      wrongValues: '400 M_BAD_JSON',
      addresses: '400 M_TOO_LARGE',
    });
  });

  survives('has a setting for each of those', async () => {
    await serve({
      memory: { enabled: true, identities: Array.from({ length: 9 }, (_, at) => ({ username: `kim.${at}` })) },
      limits: {
        bodyBytes: 99,
        lookupBodyBytes: 99,
        termLength: 9,
        termWords: 1,
        defaultRows: 2,
        rows: 3,
        lookupAddresses: 1,
      },
    });
    expect([
      await post(SEARCH, { search_term: 'kim', padding: ' '.repeat(99) }),
      await post(LOOKUP, { threepids: [], padding: ' '.repeat(99) }),
      await post(SEARCH, { search_term: 'a'.repeat(10) }),
      await post(LOOKUP, { threepids: Array(2).fill(['email', 'a@b']) }),
      await rows({ search_term: 'kim z' }),
      await rows({ search_term: 'kim', limit: 9 }),
    ]).to.deep.equal(['413 M_TOO_LARGE', '413 M_TOO_LARGE', '400 M_INVALID_PARAM', '400 M_TOO_LARGE', 2, 3]);
  });

  survives('hangs up on a slow sender and on an endless one', async () => {
    await serve({ 'limits.bodyTimeout': 300 });
    const drip = (socket) => socket.writable && socket.write(' ', () => setTimeout(drip, 50, socket));
    const pour = (socket) =>
      socket.writable && socket.write(`10000\r\n${' '.repeat(65_536)}\r\n`, () => setImmediate(pour, socket));
    expect(await raw('x-unfinished:', drip, '')).to.include('408');
    expect(await raw('content-length: 60000', drip)).to.include('408');
    expect(await raw('transfer-encoding: chunked', pour)).to.include('413');
  });

  const REPLIES = {
    'is endless': [
      (response) => {
        const pour = () => !response.destroyed && response.write(Buffer.alloc(65_536, 32), () => setImmediate(pour));
        pour();
      },
      'more than 16777216 bytes',
    ],
    'unpacks to 300 MB': [
      (response) =>
        response
          .setHeader('content-encoding', 'gzip')
          .end(Buffer.concat(Array(30).fill(gzipSync(Buffer.alloc(1e7, 32))))),
      'more than 16777216 bytes',
    ],
    'is nested eight million deep': [
      (response) => response.end('['.repeat(8e6) + ']'.repeat(8e6)),
      'nested too deeply',
    ],
    'is five million empty objects': [(response) => response.end(`[${'{},'.repeat(5e6)}{}]`), 'too many values'],
  };
  for (const [what, [answer, words]] of Object.entries(REPLIES)) {
    survives(`takes a store for unavailable when its reply ${what}`, async () => {
      await serve({ rest: { enabled: true, host: await listen((_, response) => answer(response)) } });
      expect(await logIn()).to.equal('503 M_UNKNOWN');
      await server.says(new RegExp(words));
    });
  }

  survives("ends a program's endless output, and refuses calls past its queue", async () => {
    const auth = {
      command: 'sh',
      args: ['-c', '[ "$U" = loud ] && exec yes; sleep 1; exit 1'],
      env: { U: '{localpart}' },
      output: 'json',
    };
    await serve({ exec: { enabled: true, concurrency: 2, maxQueue: 2, auth } });
    expect(await logIn('loud')).to.equal('503 M_UNKNOWN');
    const answers = await Promise.all(Array.from({ length: 10 }, () => logIn()));
    expect(answers.filter((answer) => answer === '200')).to.have.length(4);
  });

  survives(
    'remembers only so many of a flood of good tokens, and refuses a flood of calls past the queue',
    async () => {
      const asked = [];
      let isStuck = false;
      const url = await listen((request, response) => {
        asked.push(request.headers.authorization.slice(7, 15));
        if (!isStuck) response.end(request.url.includes('whoami') ? '{"user_id":"@a:example.org"}' : '{"results":[]}');
      });
      await serve({
        'homeserver.url': url,
        homeserver: { tokenCache: '1h', timeout: '2s', maxConnections: 20, maxQueue: 5 },
        directory: { rateLimit: false, 'exclude.homeserver': true },
      });
      const search = (number) => post(SEARCH, { search_term: 'kim' }, String(number).padEnd(8000, 'x'));
      await search(0);
      await search(0);
      for (let from = 1; from < 800; from += 20)
        await Promise.all(Array.from({ length: 20 }, (_, at) => search(from + at)));
      await search(0);
      expect(asked.filter((start) => start === '0xxxxxxx')).to.have.length(2);

      isStuck = true;
      const flood = Array.from({ length: 40 }, (_, at) => search(1000 + at).catch(() => 'cut'));
      expect(await Promise.race(flood)).to.equal('502 M_UNKNOWN');
      await server.says(/20 are running \(maxConnections\) and 5 calls wait/);
      await Promise.all(flood);
    },
  );

  it('refuses a YAML alias bomb, and YAML that is nested without end', async () => {
    const levels = Array.from({ length: 40 }, (_, at) => `a${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`);
    const merges = Array.from(
      { length: 40 },
      (_, at) => `a${at + 1}: &a${at + 1} { <<: [*a${at}, *a${at}], k${at}: *a${at} }`,
    );
    const texts = [
      [['a0: &a0 [x]', ...levels].join('\n'), /aliases expand to more than/],
      [['a0: &a0 { x: 1 }', ...merges].join('\n'), /aliases expand to more than/],
      [`a: ${'['.repeat(1e5)}`, /not valid YAML.*nest/i],
      [`${'a.'.repeat(1e5)}a: 1`, /unknown key "a"/],
    ];
    for (const [text, reason] of texts) {
      const { status, stderr } = await runCommand(['serve', '-c', configFile(text)], { env });
      expect([status, reason.test(stderr), /^\s+at /m.test(stderr)], stderr.slice(0, 300)).to.deep.equal([
        2,
        true,
        false,
      ]);
    }
  });
});
