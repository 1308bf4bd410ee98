import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { Core } from '../../lib/core/core.js';
import type { Checks } from '../../lib/core/feature.js';
import { fault, type Line, ok, warning } from '../../lib/links/check-line.js';
import { reasonOf } from '../../lib/links/finding.js';
import { section } from '../../lib/settings/section.js';
import { decodeOptions } from '../../lib/settings/setting.js';
import { HttpClient } from '../wire/http-client.js';
import { httpFields } from '../wire/http-settings.js';
import { decodeJson } from '../wire/json.js';
import { storedKeys } from './keys.js';
import { DISCOVERY } from './routes.js';
import type { OidcSettings } from './settings.js';

const LINK = 'oidc discovery';
const MIN_SECRET_LENGTH = 16;
const Discovery = t.type({ issuer: t.string });
const Jwks = t.type({ keys: t.array(t.type({ kid: t.string })) });

/** As a client would come: through the public address. */
async function checkDiscovery({ issuer }: OidcSettings, { state }: Core): Promise<Line> {
  const client = new HttpClient(LINK, decodeOptions(LINK, section(httpFields('.')), {}));
  const base = issuer.replace(/\/$/, '');
  const get = (path: string): ReturnType<HttpClient['send']> =>
    client.send({ method: 'GET', url: base + path, signal: new AbortController().signal });
  const mend = `Start "serve", and have the reverse proxy send ${base}/ to the kit, with its path unchanged.`;
  try {
    const { status, body } = await get(DISCOVERY);
    const found = decodeJson(Discovery, body);
    if (status !== 200 || E.isLeft(found))
      return fault(LINK, `${base}${DISCOVERY} answered ${status}, and not as a provider does`, mend);
    if (found.right.issuer !== issuer)
      return fault(LINK, `that address leads to another issuer, ${found.right.issuer}`, mend);
    const published = decodeJson(Jwks, (await get('/jwks')).body);
    const own = (await storedKeys(state))?.jwks[0]?.kid;
    return E.isRight(published) && published.right.keys.some(({ kid }) => kid === own)
      ? ok(LINK, `${issuer} reaches the kit, and publishes its key`)
      : fault(
          LINK,
          'the provider there does not publish the key that is in this state',
          'Give all kits the same state.',
        );
  } catch (error) {
    return fault(LINK, reasonOf(error).replace('set tls.ca', 'name its file in NODE_EXTRA_CA_CERTS'), mend);
  } finally {
    client.close();
  }
}

function checkSettings({ issuer, clients }: OidcSettings, { stores }: Core): Line[] {
  const lines = clients
    .filter(({ secret }) => secret.length < MIN_SECRET_LENGTH)
    .map(({ id }) => warning('oidc', `the secret of ${id} is short`, 'Make one with "openssl rand -hex 32".'));
  if (!issuer.startsWith('https:'))
    lines.push(
      warning(
        'oidc',
        'passwords would go over plain HTTP, which MAS also refuses',
        'Give oidc.issuer an https:// address.',
      ),
    );
  if (!stores.some(({ target }) => target.auth))
    lines.push(fault('oidc', 'no store checks passwords, so nobody can log in', "Switch a store's login on."));
  return lines;
}

export const oidcChecks = (settings: OidcSettings, core: Core): Checks => ({
  stateKeys: ['oidc:keys'],
  own: async () => [await checkDiscovery(settings, core), ...checkSettings(settings, core)],
});
