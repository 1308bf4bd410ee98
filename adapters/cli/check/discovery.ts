import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { fault, type Line, ok, warning } from '../../../lib/links/check-line.js';
import { reasonOf } from '../../../lib/links/finding.js';
import { parseHttpUrl } from '../../../lib/settings/values.js';
import { type HttpAnswer, HttpClient, publicUrl } from '../../wire/http-client.js';
import type { HttpSettings } from '../../wire/http-settings.js';
import { decodeJson } from '../../wire/json.js';

const DISCOVERY = 'identity discovery';
export const WELL_KNOWN = '/.well-known/matrix/client';
const MAX_REDIRECTS = 5;
const WellKnown = t.type({ 'm.identity_server': t.type({ base_url: t.string }) });

/** What Synapse is set to tell clients. A member is absent if that is not known. */
export interface Announcement {
  readonly identityServer?: string;
  readonly isServed?: boolean;
}

/** Where clients look: on the host of the server name. A public URL on loopback is a trial, which no such host leads to. */
export function discoveryUrl(base: URL, domain: string): string {
  const host = domain.replace(/:\d+$/, '');
  const isTrial = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(base.hostname);
  return (isTrial ? base.origin : `https://${host}`) + WELL_KNOWN;
}

/** As a client would: following redirects, and without the headers or certificates that are for the homeserver. */
async function download(first: string, settings: HttpSettings): Promise<HttpAnswer> {
  const client = new HttpClient(DISCOVERY, { ...settings, tls: {}, headers: { origin: 'https://client.invalid' } });
  try {
    for (let url = first, hops = 0; ; hops++) {
      const answer = await client.send({ method: 'GET', url, signal: new AbortController().signal });
      const { location = '' } = answer.headers;
      const next = location && URL.canParse(location, url) ? parseHttpUrl(new URL(location, url).href) : undefined;
      if (!next || Math.floor(answer.status / 100) !== 3 || hops === MAX_REDIRECTS) return answer;
      url = next.href;
    }
  } finally {
    client.close();
  }
}

function mendFor({ identityServer, isServed }: Announcement): string {
  if (identityServer !== undefined)
    return isServed
      ? `Send ${WELL_KNOWN} to Synapse in the reverse proxy, or add m.identity_server to the file that is there.`
      : `Set public_baseurl in Synapse's config: without it, default_identity_server is told to nobody.`;
  const settings = isServed ? 'default_identity_server' : 'default_identity_server and public_baseurl';
  return `Set ${settings} in Synapse's config, and send ${WELL_KNOWN} to Synapse. If it is not wanted, set matrix.v2: false.`;
}

/** Whether clients learn of an identity server at `url`, and of which. Without a `url`, Synapse's settings are all there is. */
export async function checkDiscovery(
  url: string | undefined,
  announcement: Announcement,
  settings: HttpSettings,
): Promise<{ readonly lines: Line[]; readonly found?: string }> {
  const mend = mendFor(announcement);
  const isMeant = announcement.identityServer !== undefined;
  if (url === undefined) {
    const isSilent = announcement.isServed !== undefined && !(isMeant && announcement.isServed);
    return { lines: isSilent ? [warning(DISCOVERY, 'Synapse tells clients of no identity server', mend)] : [] };
  }

  let answer: HttpAnswer;
  try {
    answer = await download(url, settings);
  } catch (error) {
    const reason = reasonOf(error).replace('set tls.ca', 'name its file in NODE_EXTRA_CA_CERTS');
    // The host of the server name may be out of this machine's reach, and within that of clients.
    return { lines: [warning(DISCOVERY, `clients look for the identity server there, but ${reason}`, mend)] };
  }
  const named = decodeJson(WellKnown, answer.body);
  if (answer.status !== 200 || E.isLeft(named)) {
    const what = answer.status === 200 ? 'names no identity server' : `was answered with ${answer.status}`;
    return { lines: [(isMeant ? fault : warning)(DISCOVERY, `${url} ${what}, so clients never learn of it`, mend)] };
  }
  const found = named.right['m.identity_server'].base_url;
  const line =
    answer.headers['access-control-allow-origin'] === undefined
      ? warning(DISCOVERY, `clients in a browser may not read ${url}`, 'Serve it with Access-Control-Allow-Origin: *.')
      : ok(DISCOVERY, `clients are told of ${publicUrl(found)}`);
  return { lines: [line], found };
}
