import { expect } from 'chai';
import { ClientSecretPost } from 'openid-client';
import { loadConfig } from '../../adapters/config/index.js';
import { memoryStore } from '../../adapters/memory/index.js';
import { oidcProvider } from '../../adapters/oidc/index.js';
import { rotateKey } from '../../adapters/oidc/keys.js';
import { assemble } from '../../lib/kit.js';
import { memoryState } from '../../lib/state/memory-state.js';
import { setClock } from '../release/clock.js';
import { callCommand } from '../support/command.js';
import { configFile, kitWith, later, listen, metricsOf, rejection, setEnv } from '../support/harness.js';
import { cookieBrowser, relyingParty } from '../support/oidc-browser.js';
import { collect, email, phone } from '../support/stores.js';

const ORIGIN = 'https://matrix.example.org';
const ISSUER = `${ORIGIN}/oidc`;
const MAS = {
  id: 'mas',
  secret: '0123456789abcdef+/%:',
  redirectUris: ['https://auth.example.org/upstream/callback/01JB'],
};
const PEOPLE = [
  {
    username: 'Kim.Park',
    displayName: 'Kim Park',
    threepids: [phone('+44 20 7946 0018'), email('Kim@corp.example')],
    roles: ['staff'],
  },
  { username: "pat.o'brien" },
  { username: 'Léon', threepids: [{ medium: 'badge', address: 'B-7' }] },
  { username: 'ana@corp.example' },
  { username: 'admin' },
].map((person) => ({ ...person, password: 'right-password' }));

async function site({ issuer = ISSUER, state = memoryState(), oidc, ...options } = {}) {
  const [store, asked] = [memoryStore({ identities: PEOPLE }), []];
  const backend = { isDown: false };
  const authenticate = async (credentials, context) => {
    asked.push(credentials.user.userId);
    if (backend.isDown) throw new Error(`down, with ${credentials.password}`);
    return store.auth.authenticate(credentials, context);
  };
  const kit = kitWith({
    stores: [{ ...store, auth: { authenticate } }],
    state,
    defaultCountry: 'GB',
    auth: { deny: ['@admin'], rewrite: { user: { rules: [{ regex: 'B-\\d+', medium: 'badge' }] } } },
    server: { internal: { secret: 's' } },
    oidc: oidcProvider({ issuer, clients: [MAS], title: 'Example <Chat>', ...oidc }),
    ...options,
  });
  const target = { url: await listen(kit.middleware) };
  const route = (url) => String(url).replace(ORIGIN, target.url);
  const party = await relyingParty(issuer, MAS, route);
  const browser = (address) => cookieBrowser(route, address && { 'x-forwarded-for': address });

  async function open({ using = browser(), parameters, by = party } = {}) {
    const flow = await by.begin(parameters);
    const page = await using.visit(flow.url);
    const submit = (name, password = 'right-password', headers) => using.submit(page, name, password, headers);
    return { ...flow, page, submit, logIn: async (name) => flow.finish((await submit(name)).next) };
  }
  return { kit, state, asked, backend, target, route, party, browser, open };
}

const headerOf = ({ id_token: token }) => JSON.parse(Buffer.from(token.split('.')[0], 'base64url'));

describe('the OpenID Connect provider, with the package openid-client', () => {
  it('completes the code flow, with the claims of each scope in the token and in the user info', async () => {
    const { open, party, kit } = await site();
    const tokens = await (await open()).logIn('kim.park');
    const claims = {
      sub: 'kim.park',
      preferred_username: 'kim.park',
      username: 'kim.park',
      name: 'Kim Park',
      email: 'kim@corp.example',
      groups: ['staff'],
    };
    expect(tokens.claims()).to.deep.include(claims);
    expect([await party.userInfo(tokens), tokens.refresh_token]).to.deep.equal([claims, undefined]);
    const bare = await (
      await open({ parameters: { scope: 'openid offline_access', prompt: 'consent' } })
    ).logIn('kim.park');
    expect([await party.userInfo(bare), bare.refresh_token]).to.deep.equal([{ sub: 'kim.park' }, undefined]);
    expect(await metricsOf(kit)).to.include('_count{route="/oidc/login/:id",method="POST",status="303"} 2');
  });

  it('gives the ID that search and the module give, however somebody names themselves', async () => {
    const { open, kit } = await site();
    const names = {
      'kim.park': [
        ' KIM.Park ',
        '@kim.park:example.org',
        'KIM@corp.example',
        '+44 20 7946 0018',
        '020 7946 0018',
        '442079460018',
      ],
      'pat.o=27brien': ["Pat.O'Brien", '@pat.o=27brien:example.org'],
      'l=c3=a9on': ['Léon', 'B-7'],
      'ana=40corp.example': ['ana@corp.example'],
    };
    for (const [localpart, typed] of Object.entries(names)) {
      for (const name of typed) {
        const { sub, preferred_username: preferred, username } = (await (await open()).logIn(name)).claims();
        const viaModule = await kit.auth.authenticate({ user: username, password: 'right-password' });
        const [found] = (await kit.directory.search({ term: username })).results;
        expect([`@${sub}:example.org`, found.userId, preferred], name).to.deep.equal([
          viaModule.userId,
          viaModule.userId,
          localpart,
        ]);
      }
    }
  });

  it('asks for the password every time, and lets the next person use the same browser', async () => {
    const { open, browser } = await site();
    const using = browser();
    await (await open({ using })).logIn('kim.park');
    expect((await open({ using, parameters: { prompt: 'none' } })).page.next.searchParams.get('error')).to.equal(
      'login_required',
    );
    expect((await (await open({ using })).logIn('Léon')).claims().username).to.equal('léon');
  });

  it('shows a wrong password, an unknown name and a denied one alike, and an outage differently', async () => {
    const { open, backend, kit, asked } = await site();
    const { submit } = await open();
    const seen = async (name, password) => {
      const { status, text } = await submit(name, password);
      return `${status} ${text.replace(`value="${name}"`, '')}`;
    };
    const wrong = await seen('kim.park', 'wrong-password');
    expect([await seen('nobody'), await seen('admin'), await seen('@kim.park:other.example')]).to.deep.equal([
      wrong,
      wrong,
      wrong,
    ]);
    expect([wrong.slice(0, 3), asked.includes('@admin:example.org')]).to.deep.equal(['401', false]);
    backend.isDown = true;
    expect(await seen('kim.park')).to.match(/^503 [^]*not possible just now/);
    expect(kit.log.text() + wrong).to.not.match(/(?:right|wrong)-password/);
  });

  it('takes a code once, and only with its verifier, its secret and its address', async () => {
    const { open, party, route } = await site();
    const flow = await open();
    const { next } = await flow.submit('kim.park');
    expect((await rejection(flow.finish(next, { pkceCodeVerifier: 'a'.repeat(43) }))).error).to.equal('invalid_grant');
    const impostor = await (await relyingParty(ISSUER, { ...MAS, secret: 'wrong' }, route)).begin();
    expect((await rejection(impostor.finish(next, { expectedState: next.searchParams.get('state') }))).status).to.equal(
      401,
    );
    const outcomes = await Promise.allSettled([1, 2, 3].map(() => flow.finish(next)));
    expect(outcomes.filter(({ status }) => status === 'fulfilled').length).to.be.at.most(1);

    const other = await open();
    const callback = (await other.submit('kim.park')).next;
    const tokens = await other.finish(callback);
    await rejection(other.finish(callback));
    expect((await rejection(party.userInfo(tokens))).status).to.equal(401);
  });

  it('refuses other flows, a missing or plain challenge, unknown clients and other addresses', async () => {
    const { open, party } = await site();
    for (const parameters of [
      { response_type: 'id_token' },
      { response_type: 'token' },
      { code_challenge: undefined, code_challenge_method: undefined },
      { code_challenge_method: 'plain' },
      { response_mode: 'form_post' },
    ]) {
      const { page } = await open({ parameters });
      expect(`${page.next ?? page.text}`, JSON.stringify(parameters))
        .to.match(/error\b/)
        .and.not.include('type="password"');
    }
    for (const parameters of [
      { client_id: 'other' },
      { redirect_uri: `${MAS.redirectUris[0]}/x` },
      { redirect_uri: undefined },
      { state: 'x'.repeat(3000) },
    ]) {
      const { status, next, text } = (await open({ parameters })).page;
      expect([status, next, text.includes('not set up correctly')]).to.deep.equal([400, null, true]);
    }
    expect(party.metadata).to.deep.include({
      response_types_supported: ['code'],
      grant_types_supported: ['authorization_code'],
    });
    expect(party.metadata).to.not.have.any.keys(
      'registration_endpoint',
      'end_session_endpoint',
      'pushed_authorization_request_endpoint',
    );
  });

  it('refuses a forged form, before any store is asked', async () => {
    const { open, browser, asked } = await site();
    const [flow, other] = [await open(), await open()];
    const forgeries = [
      await browser().submit(flow.page, 'kim.park', 'right-password'),
      await flow.submit('kim.park', undefined, { origin: 'https://evil.example.org' }),
      await flow.submit('kim.park', undefined, { origin: 'null', 'sec-fetch-site': 'same-site' }),
      await flow.submit('kim.park', undefined, { cookie: `kit_login=${/login\/([^?]+)/.exec(flow.page.url)[1]}` }),
    ];
    flow.page.url = flow.page.url.replace(/\?.*/, new URL(other.page.url).search);
    forgeries.push(await flow.submit('kim.park'));
    expect([forgeries.map(({ status }) => status), asked]).to.deep.equal([Array(5).fill(403), []]);
    setClock(Date.now() + 3_600_000);
    expect((await other.submit('kim.park')).status).to.equal(403);
  });

  it('has a page that cannot be framed or made to run a script, in the language asked for', async () => {
    const { open, route } = await site();
    const { headers, text } = (await open({ parameters: { login_hint: '"><script>x</script>' } })).page;
    expect(headers.get('content-security-policy'))
      .to.match(/^default-src 'none';.*frame-ancestors 'none'/)
      .and.not.include('unsafe');
    expect(text).to.include('Example &lt;Chat&gt;').and.not.include('<script');
    for (const [accepted, language] of Object.entries({
      'de-CH,de;q=0.9': 'de',
      'ja, ru;q=0.5, fr;q=0.7': 'fr',
      ES: 'es',
      ru: 'ru',
      'de;q=0, constructor': 'en',
    })) {
      const { page } = await open({
        using: cookieBrowser(route, { 'accept-language': accepted, 'x-forwarded-host': 'evil.example' }),
      });
      expect(page.text).to.include(`<html lang="${language}">`).and.include('type="password"');
    }
  });

  describe('slows guessing', () => {
    // Tries come back with time, one of them after five seconds.
    beforeEach(() => {
      const now = performance.now();
      performance.now = () => now;
      later(() => delete performance.now);
    });
    const statuses = async (pending) =>
      (await Promise.all(pending))
        .map(({ status }) => status)
        .sort()
        .join(' ');
    const times = (count, status) => Array(count).fill(status).join(' ');

    it('at one account under any of its names, and leaves its owner a way in', async () => {
      const { open, browser, asked } = await site();
      const { submit } = await open({ using: browser('203.0.113.1') });
      const names = ['kim.park', 'KIM.PARK', '@kim.park:example.org', 'kim@corp.example'];
      expect(await statuses([...names, ...names, ...names].map((name) => submit(name, 'guess')))).to.equal(
        `${times(8, 401)} ${times(4, 429)}`,
      );
      expect([asked.length, (await submit('kim.park')).headers.get('retry-after')]).to.match(/^5,(?:2\d|30)$/);
      await (await open({ using: browser('203.0.113.2') })).logIn('kim.park');
    });

    it('from many addresses, except in a browser that the owner has used', async () => {
      const { open, browser, asked } = await site();
      const using = browser('198.51.100.1');
      await (await open({ using })).logIn('kim.park');
      const flows = await Promise.all(
        Array.from({ length: 12 }, (_, at) => open({ using: browser(`203.0.113.${at}`) })),
      );
      expect([await statuses(flows.map(({ submit }) => submit('kim.park', 'guess'))), asked.length]).to.deep.equal([
        `${times(10, 401)} 429 429`,
        11,
      ]);
      await (await open({ using })).logIn('kim.park');
    });

    for (const [alias, name] of [
      ['kim@corp.example', 'kim.park'],
      ['B-7', 'Léon'],
    ])
      it(`at ${alias} and ${name} together, without showing that they are one person's, and spares a known browser`, async () => {
        const { open, browser, asked } = await site();
        const using = browser('192.0.2.99');
        await (await open({ using })).logIn(alias);
        const flows = await Promise.all([1, 2, 3].map((at) => open({ using: browser(`192.0.2.${at}`) })));
        await Promise.all(Array.from({ length: 10 }, (_, at) => flows[at % 2].submit(alias, 'guess')));
        expect([(await flows[2].submit(name, 'guess')).status, asked.length]).to.deep.equal([401, 11]);
        await (await open({ using })).logIn(alias);
      });

    it('at many accounts from one network, but not logins that succeed', async () => {
      const { open } = await site();
      for (let count = 0; count < 12; count++) await (await open()).logIn('kim.park');
      const { submit } = await open();
      const guesses = Array.from({ length: 40 }, (_, at) =>
        submit(`user${at}`, 'guess', { 'x-forwarded-for': `2001:db8::${at + 1}` }),
      );
      expect(await statuses(guesses)).to.equal(`${times(30, 401)} ${times(10, 429)}`);
    });
  });

  it("refuses a name that Synapse would trim into somebody else's", async () => {
    const { open, kit } = await site({ stores: [{ name: 'lax', auth: { authenticate: async () => ({}) } }] });
    expect(await kit.auth.authenticate({ user: 'admin=c2=a0', password: 'right-password' })).to.include({
      userId: '@admin=c2=a0:example.org',
    });
    expect((await (await open()).submit('admin=c2=a0')).status).to.equal(401);
  });

  it('stores nothing for logins that are only begun, and no code or token as it is', async () => {
    const { open, state } = await site();
    const stored = () => collect(state.listByPrefix(''));
    for (let count = 0; count < 20; count++) await open();
    expect((await stored()).map(({ key }) => key)).to.deep.equal(['oidc:keys']);
    const flow = await open();
    const { next } = await flow.submit('kim.park');
    const { access_token: token } = await flow.finish(next);
    expect(JSON.stringify(await stored()))
      .to.not.include(token)
      .and.not.include(next.searchParams.get('code'));
  });

  it('goes on with a login on another kit at each step, and through a change of key', async () => {
    const one = await site();
    const two = await site({ state: one.state });
    const [first, before] = [one.target.url, headerOf(await (await one.open()).logIn('kim.park')).kid];
    const flow = await one.open({ by: await relyingParty(ISSUER, MAS, one.route) });
    const published = async () =>
      (await (await fetch(one.route(`${ISSUER}/jwks`))).json()).keys.map(({ kid, d }) => d ?? kid);
    await rotateKey(assemble({ domain: 'example.org', state: one.state }).core.state);
    setClock(Date.now() + 10_000);
    const [signer, added] = await published();
    expect(signer).to.equal(before);

    setClock(Date.now() + 120_000);
    one.target.url = two.target.url;
    const { next } = await flow.submit('kim.park');
    one.target.url = first;
    expect([headerOf(await flow.finish(next)).kid, await published()]).to.deep.equal([added, [added, before]]);
    setClock(Date.now() + 3_600_000);
    expect(await published()).to.deep.equal([added]);
  });

  it('says that it is unavailable while the state is', async () => {
    const state = memoryState();
    const { open } = await site({ state });
    const flow = await open();
    state.set = () => Promise.reject(new Error('it is down'));
    expect((await flow.submit('kim.park')).status).to.equal(503);
  });

  for (const issuer of [ORIGIN, `${ORIGIN}/auth/`]) {
    it(`is served under ${issuer}, beside the other routes`, async () => {
      const { open, target } = await site({ issuer });
      expect([
        (await (await open()).logIn('kim.park')).claims().iss,
        (await fetch(`${target.url}/status`)).status,
      ]).to.deep.equal([issuer, 200]);
    });
  }

  // From MAS's source. No real one has been run.
  describe('meets what MAS demands of an upstream:', () => {
    it('discovery with every field that it needs, the issuer to the letter, and HTTPS throughout', async () => {
      const { metadata } = (await site()).party;
      expect(metadata).to.deep.include({
        issuer: ISSUER,
        subject_types_supported: ['public'],
        id_token_signing_alg_values_supported: ['RS256'],
      });
      for (const key of ['authorization_endpoint', 'token_endpoint', 'jwks_uri', 'userinfo_endpoint'])
        expect(metadata[key]).to.match(/^https:\/\/matrix\.example\.org\/oidc\//);
    });

    it('S256 in discovery, for pkce_method: auto', async () =>
      expect((await site()).party.metadata.code_challenge_methods_supported).to.deep.equal(['S256']));

    it('the secret in the header or in the form', async () => {
      const { open, route } = await site();
      expect(
        (
          await (await open({ by: await relyingParty(ISSUER, MAS, route, ClientSecretPost) })).logIn('kim.park')
        ).claims().aud,
      ).to.equal('mas');
    });

    it('an RS256 token with the claims that it checks, and those of its default templates, without user info', async () => {
      const tokens = await (
        await (await site()).open({ parameters: { scope: 'openid profile email' } })
      ).logIn('kim.park');
      expect(headerOf(tokens)).to.include({ alg: 'RS256' }).and.have.property('kid');
      expect(tokens.claims())
        .to.include.keys('iss', 'aud', 'exp', 'iat', 'sub', 'nonce', 'preferred_username', 'name', 'email')
        .and.not.have.any.keys('groups');
    });

    it('a localpart of its characters, which is not all digits', async () => {
      const stores = [memoryStore({ identities: [...PEOPLE, { username: '100234', password: 'right-password' }] })];
      const { open } = await site({ stores, escapeReservedNames: true });
      for (const name of ["pat.o'brien", 'Léon', '100234'])
        expect((await (await open()).logIn(name)).claims().preferred_username).to.match(/^(?!\d+$)[a-z0-9.=_/+-]+$/);
    });

    it('a login_hint in its form, or an empty one', async () => {
      const { open } = await site();
      const hints = {
        'mxid:@pat.o=27brien:example.org': 'pat.o&#39;brien',
        'kim@corp.example': 'kim@corp.example',
        'mxid:@kim:other.example': '',
        '': '',
      };
      for (const [hint, shown] of Object.entries(hints))
        expect((await open({ parameters: { login_hint: hint } })).page.text).to.include(`type="text" value="${shown}"`);
    });
  });

  describe('in a config file', () => {
    const configFor = (oidc, files) =>
      configFile(
        {
          memory: { enabled: true, identities: PEOPLE },
          oidc: { issuer: ISSUER, clients: [{ ...MAS, secret: '${MAS_SECRET}' }], ...oidc },
        },
        files,
      );
    beforeEach(() => setEnv({ MAS_SECRET: MAS.secret }));

    for (const [oidc, message] of [
      [{ issuer: `${ISSUER}?x` }, '"oidc.issuer" must be'],
      [{ clients: [] }, '"oidc.clients" is missing'],
      [{ clients: [MAS, MAS] }, 'two with the same id'],
      [{ clients: [{ id: 'a', secret: '', redirectUris: 'x' }] }, 'secret" must be'],
      [{ logo: 'none.png' }, 'ENOENT'],
      [{ logo: 'kit.yaml' }, 'ends in .svg'],
    ])
      it(`is refused where ${message}`, async () =>
        expect((await rejection(loadConfig(configFor(oidc)))).message).to.include(message));

    it('is tried by check through its public address, and has its key rotated by the command', async () => {
      const served = { middleware: (_, response) => response.writeHead(404).end() };
      const issuer = `${await listen((...given) => served.middleware(...given))}/oidc`;
      const file = configFor({ issuer });
      const line = async (config = file) => {
        const { checks } = JSON.parse((await callCommand(['check', '--json', '-c', config])).stdout);
        return checks
          .filter(({ link }) => link === 'oidc discovery')
          .map(({ status, message }) => `${status} ${message}`)
          .join();
      };
      expect(await line()).to.match(/^fault .*answered 404/);
      served.middleware = kitWith(await loadConfig(file)).middleware;
      expect(await line()).to.match(/^ok /);
      expect(await line(configFor({ issuer }))).to.match(/^fault .*key that is in this state/);
      expect((await callCommand(['rotate-oidc-key', '-c', file])).status).to.equal(0);
      setClock(Date.now() + 10_000);
      expect((await (await fetch(`${issuer}/jwks`)).json()).keys).to.have.length(2);
    });
  });
});
