import { mkdtempSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { fakeRestBackend } from '../../adapters/testing/index.js';
import { certificate } from '../support/certificate.js';
import { blocksOf } from '../support/docs.js';
import { person, root, SUFFIX, unit } from '../support/ldif.js';
import { accessibilityFaults, launchChromium } from './browser.js';
import { ModuleStage } from './module-stage.js';
import { freePort } from './ports.js';
import { logIn, matrixClient } from './services.js';

const SECRET = '0123456789abcdef0123456789abcdef';
const LOGO =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 48 48" width="48" height="48"><circle cx="24" cy="24" r="22" fill="#0b6b53"/></svg>';

describe('login to a real Synapse through the provider, nginx and Chromium', () => {
  let stage, site, browser, app;

  before(async () => {
    stage = new ModuleStage();
    browser = await launchChromium();
    const [tls, ldapPort] = [
      { ...(await certificate(mkdtempSync(join(stage.root, 'tls-')))), port: await freePort() },
      await freePort(),
    ];
    const publicUrl = `https://127.0.0.1:${tls.port}`;
    app = `${publicUrl}/_matrix/client/versions`;
    const kim = {
      username: 'Kim.Park',
      password: 'pw',
      displayName: 'Kim Park',
      threepids: [{ medium: 'email', address: 'kim@corp.example' }],
    };
    const backend = await stage.keep(
      fakeRestBackend({ people: [kim, { username: 'early', password: 'pw' }, { username: 'admin', password: 'pw' }] }),
    );
    const ldif = stage.file(
      'entries.ldif',
      [root, unit('people'), person({ username: 'Léon', password: 'pw', displayName: 'Léon Marchand' })].join(''),
    );
    await stage.service('openldap', [ldapPort, join(stage.root, 'ldap'), ldif], /slapd starting/, {
      env: { LOG: 'none' },
    });
    const script = stage.file('login.sh', `read -r password; [ "$1" = "pat.o'brien" ] && [ "$password" = pw ]`);

    const samples = blocksOf('docs/oidc.md', 'yaml').map((text) =>
      load(text.replaceAll('https://matrix.example.org', publicUrl)),
    );
    const { oidc } = samples.find((sample) => sample.oidc);
    const {
      oidc_providers: [provider],
      ...synapseConfig
    } = samples.find((sample) => sample.oidc_providers);
    const settings = {
      rest: { enabled: true, host: backend.url, endpoints: { list: '/users' } },
      exec: {
        enabled: true,
        auth: {
          command: '/bin/sh',
          args: [resolve(script), '{localpart}'],
          input: { type: 'plain', template: '{password}' },
        },
      },
      ldap: {
        enabled: true,
        connection: {
          host: '127.0.0.1',
          port: ldapPort,
          baseDn: SUFFIX,
          bindDn: `cn=admin,${SUFFIX}`,
          bindPassword: 'admin',
        },
        attribute: { uid: { type: 'uid', value: 'uid' } },
      },
      oidc: {
        ...oidc,
        logo: stage.file('logo.svg', LOGO),
        stylesheet: stage.file('own.css', 'h1 { letter-spacing: 1px }'),
        clients: [
          { id: provider.client_id, secret: SECRET, redirectUris: [`${publicUrl}/_synapse/client/oidc/callback`] },
        ],
      },
    };
    const config = {
      ...synapseConfig,
      oidc_providers: [{ ...provider, client_secret: SECRET }],
      sso: { client_whitelist: [app] },
    };
    const how = { env: { SSL_CERT_FILE: tls.cert }, tls, pages: ['directory', 'oidc'] };
    site = { ...(await stage.deploy(settings, {}, config, how)), tls, publicUrl };
  });
  after(() => Promise.all([browser?.close(), stage.close()]));

  async function openPage(options) {
    const page = await browser.newPage({ ignoreHTTPSErrors: true, viewport: { width: 390, height: 640 }, ...options });
    page.complaints = [];
    page.on(
      'console',
      (message) => message.text().includes('Content Security') && page.complaints.push(message.text()),
    );
    await page.goto(`${site.publicUrl}/_matrix/client/v3/login/sso/redirect?redirectUrl=${encodeURIComponent(app)}`);
    return page;
  }
  /** By the keyboard alone. */
  async function type(page, name, password) {
    await page.locator('#username:focus').waitFor();
    await page.keyboard.type(name);
    await page.keyboard.press('Tab');
    await page.keyboard.type(password);
    await page.keyboard.press('Enter');
  }
  async function finish(page) {
    await page.waitForURL(/loginToken=/);
    const token = new URL(page.url()).searchParams.get('loginToken');
    await page.close();
    return (await matrixClient({ baseUrl: site.url }).loginRequest({ type: 'm.login.token', token })).user_id;
  }

  for (const [store, typed, localpart] of [
    ['REST', 'Kim@corp.example', 'kim.park'],
    ['Exec', "pat.o'brien", 'pat.o=27brien'],
    ['LDAP', 'Léon', 'l=c3=a9on'],
  ]) {
    it(`works without scripts for ${typed} of the ${store} store, whom the module then gives the same account`, async () => {
      const page = await openPage({ javaScriptEnabled: false });
      await type(page, typed, 'pw');
      const userId = await finish(page);
      const viaModule = await logIn(site.url, store === 'REST' ? 'Kim.Park' : typed, 'pw');
      expect([userId, viaModule.getUserId(), page.complaints]).to.deep.equal([`@${localpart}:example.org`, userId, []]);
    });
  }

  it('gives a new account its name and its address, under the ID that search shows', async () => {
    const { displayname, threepids } = await site.admin('kim.park');
    expect([displayname, threepids.map(({ address }) => address)]).to.deep.equal(['Kim Park', ['kim@corp.example']]);
    expect(
      (await site.alice.searchUserDirectory({ term: 'marchand' })).results.map((row) => row.user_id),
    ).to.deep.equal(['@l=c3=a9on:example.org']);
  });

  it('enters an account that the module has made, also across a restart of the kit', async () => {
    await logIn(site.url, 'early', 'pw');
    const page = await openPage();
    await site.kit.stop();
    site.kit = await site.startKit();
    await type(page, 'early', 'pw');
    expect(await finish(page)).to.equal('@early:example.org');
  });

  it("keeps a store's admin out of the server's, on a page in which an accessibility checker finds nothing", async () => {
    for (const [name, options] of Object.entries({
      light: {},
      dark: { colorScheme: 'dark', locale: 'ru', viewport: { width: 900, height: 640 } },
    })) {
      const page = await openPage(options);
      expect(await accessibilityFaults(page, `login-${name}`)).to.deep.equal([]);
      await type(page, 'admin', 'pw');
      await page.getByRole('alert').waitFor();
      await page.waitForLoadState();
      expect([await accessibilityFaults(page, `login-${name}-wrong`), page.complaints]).to.deep.equal([[], []]);
      const facts =
        '[document.images[0].naturalWidth, getComputedStyle(document.querySelector("h1")).letterSpacing, document.documentElement.scrollWidth <= innerWidth]';
      expect(await page.evaluate(facts)).to.deep.equal([48, '1px', true]);
      await page.context().clearCookies();
      await page.goto(page.url());
      expect(await accessibilityFaults(page, `login-${name}-expired`)).to.deep.equal([]);
    }
  });

  it('passes check', async () => expect((await stage.check(site)).ok).to.include('oidc discovery'));
});
