import * as client from 'openid-client';

/** As much of a browser as a login takes: cookies, redirects and one form. `route` maps an address to where it is served. */
export function cookieBrowser(route = (url) => url, headers = {}) {
  const jar = new Map();
  async function visit(url, { form, headers: more } = {}) {
    const cookie = [...jar.values()]
      .filter(({ path }) => new URL(url).pathname.startsWith(path))
      .map(({ pair }) => pair)
      .join('; ');
    const response = await fetch(route(url), {
      redirect: 'manual',
      method: form ? 'POST' : 'GET',
      body: form && new URLSearchParams(form),
      headers: { ...headers, cookie, ...more },
    });
    for (const line of response.headers.getSetCookie()) {
      const [pair, path] = [line.split(';')[0], /path=([^;]*)/i.exec(line)[1]];
      jar.set(`${pair.split('=')[0]} ${path}`, { pair, path });
    }
    const [text, location] = [await response.text(), response.headers.get('location')];
    const next = location && new URL(location, url);
    if (next?.origin === new URL(url).origin) return visit(next.href);
    return { url, next, text, status: response.status, headers: response.headers };
  }
  return {
    visit,
    submit: (page, username, password, more) => visit(page.url, { form: { username, password }, headers: more }),
  };
}

/** The package openid-client, set up by discovery. */
export async function relyingParty(
  issuer,
  { id, secret, redirectUris },
  route = (url) => url,
  method = client.ClientSecretBasic,
) {
  const config = await client.discovery(new URL(issuer), id, secret, method(secret), {
    execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks],
    [client.customFetch]: (url, options) => fetch(route(url), options),
  });
  return {
    metadata: config.serverMetadata(),
    async begin(parameters) {
      const checks = {
        pkceCodeVerifier: client.randomPKCECodeVerifier(),
        expectedState: client.randomState(),
        expectedNonce: client.randomNonce(),
      };
      const all = {
        redirect_uri: redirectUris[0],
        scope: 'openid profile email groups',
        code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
        code_challenge_method: 'S256',
        state: checks.expectedState,
        nonce: checks.expectedNonce,
        ...parameters,
      };
      const url = client.buildAuthorizationUrl(
        config,
        Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)),
      );
      return {
        url: url.href,
        finish: (callback, other) => client.authorizationCodeGrant(config, callback, { ...checks, ...other }),
      };
    },
    userInfo: (tokens) => client.fetchUserInfo(config, tokens.access_token, tokens.claims().sub),
  };
}
