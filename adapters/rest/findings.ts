import { randomUUID } from 'node:crypto';
import type { Finding } from '../../lib/contracts/store.js';
import { PROBE_ADDRESS, PROBE_NAME, probeUser } from '../../lib/links/probe.js';
import { type HttpClient, publicUrl } from '../wire/http-client.js';
import * as messages from '../wire/messages.js';
import type { EndpointName, RestSettings } from './settings.js';

const PREFIX = /\/_(ma1sd|mxisd)(?=\/)/;

function probeFor(endpoint: EndpointName, domain: string): object {
  const user = probeUser({ domain });
  if (endpoint === 'auth') return messages.authRequest(user, randomUUID());
  if (endpoint === 'directory') return messages.searchRequest('name', PROBE_NAME);
  if (endpoint === 'identity.single') return messages.singleLookupRequest(PROBE_ADDRESS);
  if (endpoint === 'identity.bulk') return messages.bulkLookupRequest([PROBE_ADDRESS]);
  return endpoint === 'list' ? { limit: 1 } : messages.profileRequest(user);
}

/** Looks for paths that lead nowhere. A lookup or a profile takes a 404 for "nobody", so nothing else would show them. */
export async function missingEndpoints(
  { name, urls }: RestSettings,
  client: HttpClient,
  domain: string,
  signal: AbortSignal,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [endpoint, url] of urls) {
    const statusAt = async (at: string): Promise<number> =>
      (await client.send({ method: 'POST', url: at, body: JSON.stringify(probeFor(endpoint, domain)), signal })).status;
    if ((await statusAt(url)) !== 404) continue;

    const other = PREFIX.exec(url)?.[1] === 'ma1sd' ? '/_mxisd' : '/_ma1sd';
    if (PREFIX.test(url) && (await statusAt(url.replace(PREFIX, other))) !== 404)
      return [
        {
          problem: `${publicUrl(url)} answers 404, but the backend answers under ${other}`,
          mend: `Set ${name}.prefix: ${other}`,
        },
      ];
    const mayMeanNobody = endpoint.includes('.');
    findings.push({
      problem: `${publicUrl(url)} answers 404${mayMeanNobody ? ', which may just mean "nobody"' : ''}`,
      mend: `If it is not there, correct ${name}.endpoints.${endpoint}, or set that to ''.`,
      warning: mayMeanNobody,
    });
  }
  return findings;
}
