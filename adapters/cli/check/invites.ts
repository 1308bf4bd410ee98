import { fault, type Line, ok, warning } from '../../../lib/links/check-line.js';
import type { KitOptions } from '../../../lib/options.js';
import { parseHttpUrl } from '../../../lib/settings/values.js';
import type { SynapseApi } from '../../synapse/api.js';
import { haveModuleCall } from './module.js';
import { type Answer, undecided } from './synapse-answer.js';

export const INVITES = 'invites by address';

type Explanation = readonly [cause: string, mend: string];

function explain({ outcome, detail = '', answered_with: status = 0 }: Answer): Explanation {
  switch (outcome) {
    case 'answered':
      return [502, 503, 504].includes(status)
        ? [`it is answered with ${status}`, 'Start "serve", or correct its address in the reverse proxy.']
        : [
            `it is answered with ${status}, and not by the kit`,
            'Send /_matrix/identity/ to the kit in the reverse proxy.',
          ];
    case 'blocked':
      return [`it blocks ${detail}`, `Add ${detail} to ip_range_whitelist in Synapse's config.`];
    case 'blocked_by_old_setting':
      return [
        `federation_ip_range_blacklist blocks ${detail}`,
        `That setting cancels every exception: rename it to ip_range_blacklist, and add ${detail} to ip_range_whitelist.`,
      ];
    case 'untrusted':
      return [
        'it does not trust the certificate',
        "Renew it if it has expired. Add a private CA to the trust store of Synapse's system, or to the file in its SSL_CERT_FILE, and restart it: federation_custom_ca_list does not apply.",
      ];
    case 'wrong_name':
      return ['the certificate is for another name', 'Use a name that it lists, or get one for this name.'];
    case 'no_tls':
      return ['TLS cannot be set up', 'Serve the identity service over HTTPS, which is all that Synapse uses for it.'];
    case 'unknown_host':
      return ['the name does not resolve', "Correct the name, or the DNS of Synapse's machine."];
    case 'refused':
      return ['the connection is refused', "Make the reverse proxy listen there for Synapse's machine too."];
    case 'timeout':
      return [
        'no answer comes',
        "Let Synapse's machine through the firewall, or give it an inner address for that name.",
      ];
    case 'malformed':
      return ['that is no host name', 'Correct default_identity_server, or the file that names it.'];
    default:
      return [
        `the call fails (${detail})`,
        "Try that address from Synapse's machine, and through its proxy if it has one.",
      ];
  }
}

/** Whether Synapse reaches the identity server at `address`. `level` is how bad it is if not. */
export async function checkInvites(
  api: SynapseApi,
  address: string,
  level: typeof fault,
  options: KitOptions,
): Promise<Line> {
  const url = parseHttpUrl(address);
  if (!url)
    return level(
      INVITES,
      'the identity server that clients are told of is no https:// address',
      'Correct default_identity_server, or the file that names it.',
    );
  // Clients leave the scheme out, and Synapse puts https:// in its place.
  const idServer = url.host + url.pathname.replace(/\/+$/, '');
  const answer = await haveModuleCall(api, idServer, options);
  if (answer.status !== 200) return undecided(INVITES, answer.status);
  if (answer.outcome === 'unsupported')
    return warning(INVITES, 'not tried, since the module does not know this version of Synapse', 'Try one by hand.');
  if (answer.answered_with === 508) return ok(INVITES, `Synapse reaches the kit at https://${idServer}`);
  if (answer.answered_with === 200)
    return warning(
      INVITES,
      `Synapse reaches https://${idServer}, but that is not the kit`,
      "Set default_identity_server to the kit's public address. If it is not wanted, set matrix.v2: false.",
    );
  const [cause, mend] = explain(answer);
  return level(INVITES, `they all fail, since Synapse cannot use https://${idServer}: ${cause}`, mend);
}
